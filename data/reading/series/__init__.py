"""Stage 6: which cells of a table make up which series, and which of those the user asked for."""
