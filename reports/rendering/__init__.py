"""Pages to files. Nothing here knows what a page is about."""
