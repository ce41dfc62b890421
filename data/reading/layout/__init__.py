"""Stage 5: where the tables of a sheet are, which way their periods run, and which columns hold values."""
