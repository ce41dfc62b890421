"""A series to draws, and draws to scores."""
