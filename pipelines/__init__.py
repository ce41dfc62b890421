"""Studies: plan the work, run it, compare, and store the results."""
