"""Bayesian exponential smoothing of the published values: a level, a drift, a damped slope and seasons."""
