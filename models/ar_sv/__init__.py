"""An autoregression with Student-t errors whose log variance is a random walk."""
