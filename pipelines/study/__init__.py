"""Fit models at forecast origins: many for `study`, and the newest alone for `forecast`."""
