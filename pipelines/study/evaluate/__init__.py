"""The last stage: all forecasts of a series as the tables of a results folder."""
