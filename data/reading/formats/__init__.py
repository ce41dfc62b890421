"""Stage 3: bytes to sheets of cells. The content decides the format; a file's extension is never asked."""
