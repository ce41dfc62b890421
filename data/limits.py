"""How large a source may be. Each limit lies well above real use, and is checked before the memory is spent."""

from chaincast.errors import ChaincastError

# The largest real-time workbooks have a few megabytes and under a million cells.
MAX_FILE_BYTES = 250_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_CELLS = 25_000_000
# In a file of draws, where they take 8 GB. The case study's 640,000 draws of 1,000 targets stay below it.
MAX_VALUES = 1_000_000_000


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


def check_values(count: int) -> None:
    """Refuse a file whose header claims too many values, before any of them is read."""
    if count > MAX_VALUES:
        raise ChaincastError(f"it has {count:,} values, more than the limit of {MAX_VALUES:,}; thin the draws.")
