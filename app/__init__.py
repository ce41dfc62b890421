"""Bayesian density forecasts in real time, scored from MCMC output."""
