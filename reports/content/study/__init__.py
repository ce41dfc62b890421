"""The report of a study on one series."""
