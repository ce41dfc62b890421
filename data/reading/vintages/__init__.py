"""Stage 7: the cells of a series, in one table or in a file for each vintage, to `Vintages`."""
