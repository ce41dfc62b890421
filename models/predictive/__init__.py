"""Draws to predictive distributions, and those to scores."""
