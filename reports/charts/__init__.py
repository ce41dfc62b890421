"""How figures are drawn: functions that put rows of a table on matplotlib axes."""
