"""Stored results to figures, tables and HTML. Nothing here computes a statistic."""
