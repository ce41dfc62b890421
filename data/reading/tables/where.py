"""What ``--where KEY=VALUE`` selects, in a series' file, a rival's, a table of draws or a labelled array."""

from collections.abc import Sequence

from chaincast.data.reading.cells.sheets import fold
from chaincast.data.reading.dates.spellings import comparable


def spellings(label: object) -> set[str]:
    """The ways in which a user may type a label. SDMX files write "FR: France", and either half will do."""
    whole = fold(label)
    return {whole, *(half.strip() for half in whole.split(":", 1) if half)}


def selected_labels(labels: Sequence[str], values: Sequence[str], date_order: str | None) -> set[str]:
    """The labels that equal any of the `values`: as text or, failing that, as the same number or date."""
    selected: set[str] = set()
    for value in values:
        if as_text := {label for label in labels if fold(value) in spellings(label)}:
            selected |= as_text
        else:
            (sought,), keys = comparable([value], labels, date_order)
            selected |= {label for label, key in zip(labels, keys, strict=True) if key == sought}
    return selected
