"""What was understood of a file: in a sentence for the user, and as a hash for stored results."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import astuple

import numpy as np

from chaincast.data.reading import listing
from chaincast.data.rivals.dating import Dating
from chaincast.data.rivals.statements import Normal, Point, Quantiles, Sample, Statement
from chaincast.data.rivals.table import RivalTable

_FORMS = {Point: "points", Normal: "means and sds", Quantiles: "quantiles", Sample: "draws"}


def understood(statements: Sequence[Statement], table: RivalTable, dating: Dating, columns: Sequence[int]) -> str:
    """How many rounds, from when to when, for which horizons, in which form and from which columns."""
    count = len({statement.round for statement in statements})
    first, last = statements[0].round, statements[-1].round
    rounds = f"1 round, {first}" if count == 1 else f"{count} rounds, {first} to {last}"
    if dating.rounds:
        rounds += f" (in {' and '.join(map(table.title, dating.rounds.columns))})"
    ahead = [statement.horizon for statement in statements if statement.horizon > 0]
    nearest, furthest = min(ahead, default=0), max(ahead, default=0)
    horizons = f"horizon {nearest}" if nearest == furthest else f"horizons {nearest} to {furthest}"
    counts = Counter(_FORMS[type(statement.forecast)] for statement in statements)
    forms = " and ".join(f"{form} ({n})" if len(counts) > 1 else form for form, n in counts.most_common())
    return f"Read {rounds}, for {horizons}, as {forms} from {listing(map(table.key, columns), 6)}."


def fingerprint(statements: Sequence[Statement]) -> str:
    digest = hashlib.sha256()
    for statement in statements:
        numbers = np.hstack(astuple(statement.forecast)).astype("<f8")
        form = _FORMS[type(statement.forecast)]
        digest.update(f"{statement.round} {statement.origin} {statement.horizon} {form} {len(numbers)}\n".encode())
        digest.update(numbers.tobytes())
    return digest.hexdigest()
