"""How large a source may be. Each limit is checked before the memory that it protects is spent."""

from chaincast.errors import ChaincastError

# The largest real-time workbooks have a few megabytes and under a million cells.
MAX_FILE_BYTES = 250_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_CELLS = 25_000_000


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise ChaincastError(f"it is larger than the limit of {MAX_FILE_BYTES / 1e6:g} MB; export fewer series.")


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise ChaincastError(
            f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB; export fewer series."
        )


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise ChaincastError(f"it has more than the limit of {MAX_CELLS:,} cells; export fewer series.")
