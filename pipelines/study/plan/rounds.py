"""Which of a rival's rounds counts at each origin, and what a reader should know about that."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from chaincast.data import Origin
from chaincast.data.history import History
from chaincast.data.periods import format_periods
from chaincast.data.rivals import Statement
from chaincast.data.vintages import day_of_publication

# A rival's statements by origin and horizon.
Counting = dict[tuple[pd.Period, int], Statement]


def counting(statements: Sequence[Statement], history: History) -> Counting:
    """For each origin and target, the newest statement that was made in the origin's period and by its date.

    A round from a later period counts too if it forecasts the origin's own, and the date shows that this was not out.
    Today's forecast takes any later round.
    """
    rounds: dict[pd.Period, list[Statement]] = defaultdict(list)
    for statement in statements:
        rounds[statement.round].append(statement)
    dates = {history.period(row): history.dated(row)[1] for row in history.vintage_at}
    today = history.period(int(history.published.newest_rows()[-1]) + 1) if history.is_today else None
    chosen: Counting = {}
    for made in sorted(rounds, key=day_of_publication):
        own_period = rounds[made][0].origin
        earlier = {each.target for each in rounds[made] if each.target < own_period}
        for origin in {own_period, *earlier, *([today] if today and today < own_period else [])}:
            if origin == today or _is_in_time(made, origin, dates.get(origin)):
                chosen |= {
                    (origin, (each.target - origin).n + 1): each for each in rounds[made] if each.target >= origin
                }
    return chosen


def notices(statements: Sequence[Statement], chosen: Counting, history: History) -> Iterator[str]:
    used = {id(each) for each in chosen.values()}
    if late := [each for each in statements if each.horizon < 1 and id(each) not in used]:
        yield (
            f"{len(late)} of its forecasts are about a period that had ended by their round, and are left out: it may "
            "have been published by then."
        )
    asked_for_a_day = history.timing.day or history.timing.as_of
    if asked_for_a_day and any(_names_the_period(each.round, each.origin) for each in statements):
        yield "Its rounds name only their period, so they count whatever the day."


def warnings(
    statements: Sequence[Statement],
    used: Sequence[tuple[Origin, Statement]],
    newest_data: Mapping[pd.Period, pd.Timestamp],
) -> Iterator[str]:
    """Signs that the rival knew less than the models, whose newest data came out on those days; or more."""
    early = {
        origin.period: (each.round, newest_data[origin.period])
        for origin, each in used
        if origin.period in newest_data and each.round.end_time < newest_data[origin.period]
    }
    if early:
        (made, out), places = early[max(early)], format_periods(pd.PeriodIndex(sorted(early)))
        yield (
            f"its rounds are earlier than data that the models saw, at {places}. That of {made} meets data of "
            f"{out.date()}, so the models knew more; --day puts them on its date"
        )
    rounds_in: dict[pd.Period, set[pd.Period]] = defaultdict(set)
    for statement in statements:
        rounds_in[statement.origin].add(statement.round)
    if several := [(origin, each) for origin, each in used if len(rounds_in[origin.period]) > 1]:
        origin, newest = max(several, key=lambda pair: (pair[0].period, day_of_publication(pair[1].round)))
        day = (day_of_publication(newest.round) - origin.period.start_time).days + 1
        which = "the newest by the forecast's date" if origin.date else "the newest"
        yield (
            f"of its several rounds in one period, {which} is used. For {origin.period} that is {newest.round}, on day "
            f"{day} of it; --day chooses an earlier one"
        )


def _is_in_time(made: pd.Period, origin: pd.Period, date: pd.Timestamp | None) -> bool:
    if made.start_time > origin.end_time:
        return date is not None and day_of_publication(made) <= date
    return date is None or _names_the_period(made, origin) or day_of_publication(made) <= date


def _names_the_period(made: pd.Period, period: pd.Period) -> bool:
    """Whether a round is dated no more finely than by the period in which it falls."""
    return made.end_time - made.start_time >= period.end_time - period.start_time
