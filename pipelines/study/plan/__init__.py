"""The first stage: which forecasts to make of each series, and what each may know."""
