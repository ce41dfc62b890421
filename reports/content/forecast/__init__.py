"""The report of a forecast from the newest vintage."""
