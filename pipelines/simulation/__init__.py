"""The paper's simulations, in which the true predictive distribution is known."""
