"""The second stage: fit one model at one origin, and keep its forecasts in place of its draws."""
