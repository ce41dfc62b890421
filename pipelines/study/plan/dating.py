"""What a reader should know about the dates on which forecasts were made."""

from collections.abc import Iterable, Iterator, Sequence

import pandas as pd

from chaincast.data import Origin
from chaincast.data.periods import format_periods
from chaincast.data.timing import Timing


def timing_notices(origins: Sequence[Origin], timing: Timing) -> Iterator[str]:
    """Notices where a date that was asked for could not be kept, or the data leave open what was out by then."""
    if not (timing.day or timing.as_of):
        return
    if moved := _periods(each for each in origins if each.date != timing.date_in(each.period)):
        yield f"At {moved} the period was published by day {timing.day}, so the forecast is made the day before."
    if early := _periods(each for each in origins if each.unpublished):
        yield f"At {early} the period before was not yet out, and so is forecast too."
    if any(each.published_on is None for each in origins):
        yield "The series has no dates of publication, so each value counts as known once its period has ended."
    elif timing.released == 1 and (unsure := _periods(filter(_is_in_its_vintage_s_month, origins))):
        yield (
            f"At {unsure} the date lies within the month of the series' vintage, which counts as out from that "
            "month's first day. released=N, in the brackets of --data, gives the real day."
        )


def _is_in_its_vintage_s_month(origin: Origin) -> bool:
    names_a_day = pd.Period(origin.vintage).freqstr == "D"
    return not names_a_day and origin.date < origin.published_on + pd.offsets.MonthEnd(0)


def _periods(origins: Iterable[Origin]) -> str:
    periods = [each.period for each in origins]
    return format_periods(pd.PeriodIndex(periods)) if periods else ""
