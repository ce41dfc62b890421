"""The report of the paper's simulations."""
