"""The notices that tell a user what was understood of a file of forecasts, and what was left out."""

from collections import Counter
from collections.abc import Collection, Sequence

from chaincast.data.reading import Table, listing
from chaincast.data.rivals.dating import Dating
from chaincast.data.rivals.entries import Entries
from chaincast.data.rivals.headings import Part
from chaincast.data.rivals.statements import Normal, Point, Quantiles, Sample, Stated, Statement, TwoPiece

_FORMS = {Point: "points", Normal: "means and sds", TwoPiece: "fan charts", Quantiles: "quantiles", Sample: "draws"}


def understood(statements: Sequence[Statement], table: Table, dating: Dating, columns: Sequence[int]) -> str:
    """A sentence on how many rounds were read, from when to when, for which horizons, in which form and from where."""
    count = len({statement.round for statement in statements})
    first, last = statements[0].round, statements[-1].round
    rounds = f"1 round, {first}" if count == 1 else f"{count} rounds, {first} to {last}"
    if dates := dating.days or dating.rounds:
        rounds += f" (in {' and '.join(map(table.title, dates.columns))})"
    ahead = [statement.horizon for statement in statements if statement.horizon > 0]
    nearest, furthest = min(ahead, default=0), max(ahead, default=0)
    horizons = f"horizon {nearest}" if nearest == furthest else f"horizons {nearest} to {furthest}"
    counts = Counter(_FORMS[type(statement.forecast)] for statement in statements)
    forms = " and ".join(f"{form} ({n})" if len(counts) > 1 else form for form, n in counts.most_common())
    return f"Read {rounds}, for {horizons}, as {forms} from {listing(map(table.key, columns), 6)}."


def left_out(table: Table, used: Collection[int], unknown: list[int]) -> list[str]:
    """Notices that name every column which holds anything and was not `used`."""
    others = [column for column in table.filled_columns if column not in used and column not in unknown]
    reasons = {
        "Left out, since the heading names no part of a forecast": unknown,
        "Columns that are not used": others,
    }
    return [f"{reason}: {listing(map(table.key, columns), 60)}." for reason, columns in reasons.items() if columns]


def assumed(forecast: Stated, given: Entries, used: Entries) -> list[str]:
    """A notice, if some of the numbers `given` for a forecast could have been meant otherwise than they are `used`."""
    if isinstance(forecast, TwoPiece):
        return ["A fan chart is read as a two-piece normal, whose skew is its mean less its mode."]
    if Part.SKEW in given.parts:
        return ["A skew is left out, since it needs a mode and an uncertainty beside it."]
    if isinstance(forecast, Quantiles) and Part.MEAN in given.parts and Part.LOWER in used.parts:
        return ["A mean is not a quantile. It stands in for a missing median only where it lies inside the interval."]
    return []
