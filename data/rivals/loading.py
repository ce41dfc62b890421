"""From a source to a `Rival`: find the table, and take its entries through the stages."""

import numpy as np

from chaincast.data.periods import Frequency
from chaincast.data.reading import Table, vocabulary, with_dates
from chaincast.data.rivals import summary
from chaincast.data.rivals.blocks import with_blocks_filled
from chaincast.data.rivals.dating import find_dating
from chaincast.data.rivals.duplicates import check_one_forecaster, check_one_sample, panel_means, without_duplicates
from chaincast.data.rivals.entries import Entries, read_entries
from chaincast.data.rivals.forms import forecast_of, in_form
from chaincast.data.rivals.headings import Part
from chaincast.data.rivals.options import RivalOptions
from chaincast.data.rivals.sources import forecasts_in
from chaincast.data.rivals.statements import Rival, Statement
from chaincast.data.rivals.timing import origin_of
from chaincast.data.rivals.units import from_per_cent
from chaincast.data.sources import Given, label_of, opened
from chaincast.errors import ChaincastError

_DEFAULTS = RivalOptions()


def read_rival(source: Given, frequency: Frequency, options: RivalOptions = _DEFAULTS) -> Rival:
    """The past forecasts in a file, folder, address or pandas object, of a series that has this `frequency`."""
    with opened(source, options.reading, "rival") as found:
        if options.reading.frequency not in (None, str(frequency)):
            raise ChaincastError(f"frequency={options.reading.frequency} was given, but the series is {frequency}.")
        statements, notices = _read(forecasts_in(found, options.reading), frequency, options)
    label = label_of(source, "A rival")
    return Rival(found.name or "rival", label, statements, (*notices, *found.notices), options.units == "level")


def _read(table: Table, frequency: Frequency, options: RivalOptions) -> tuple[tuple[Statement, ...], list[str]]:
    table, blocks = with_blocks_filled(table)
    named = {"round": options.round, "target": options.target_column}
    table, dates = with_dates(table, [table.column(name, key) for key, name in named.items() if name])
    dating = find_dating(table, dates, frequency, options)
    conditions = {table.column(key, "where"): values for key, values in options.reading.conditions.items()}
    chosen = table.rows_where(conditions)
    rows, of_blocks = blocks.one_for_each_round(table, chosen) if blocks and not dating.is_long else (chosen, [])

    panel = [table.column(options.panel, "panel")] if options.panel else table.meaning(vocabulary.PANELLIST)[:1]
    free = [column for column in range(len(table.names)) if column not in (*dating.columns, *panel)]
    entries, roles, of_entries = read_entries(table, rows, free, dating, frequency, options)
    check_one_forecaster(table, chosen if of_blocks else np.unique(entries.rows), roles.spare)
    entries = in_form(entries, table, options)
    entries, of_panel = panel_means(entries, table, panel[0]) if panel and options.form != "draws" else (entries, [])

    statements, columns, of_statements = _statements(entries, table, roles.spare, frequency, options)
    opening = summary.understood(statements, table, roles.dating, columns)
    unused = summary.left_out(table, {*columns, *roles.used, *panel}, roles.unknown)
    return statements, [opening, *table.notices, *of_entries, *of_blocks, *of_panel, *unused, *of_statements]


def _statements(
    entries: Entries, table: Table, spare: list[int], frequency: Frequency, options: RivalOptions
) -> tuple[tuple[Statement, ...], list[int], list[str]]:
    """A statement for each round and horizon, the columns that they were made of, and notices."""
    statements, incomplete, replaced, notices = [], [], [], []
    columns: set[int] = set()
    for group in entries.by_forecast():
        made, horizon = group.rounds[0], int(group.horizons[0])
        origin = origin_of(made, frequency)
        subject = f"of {origin + (horizon - 1)} in round {made}"
        try:
            group, gave_way = without_duplicates(group, table, spare, options.reading.duplicates, subject)
            check_one_sample(group.of(Part.DRAW), table, spare)
            found = forecast_of(group, table, options.form)
        except ChaincastError:
            if horizon > 0:
                raise
            gave_way, found = False, None  # a figure that was already published, with an sd of 0 or the like
        if gave_way:
            replaced.append(subject)
        if found is None:
            incomplete.append(f"{subject} ({table.place(group.rows[0])})")
            continue
        forecast, used = found
        if options.units in ("compound", "period"):
            forecast = from_per_cent(forecast, options.units, frequency, table.place(used.rows[0]))
        statements.append(Statement(made, origin, horizon, forecast))
        columns.update(used.columns.tolist())
        notices += summary.assumed(forecast, group, used)

    if not statements:
        raise ChaincastError(
            f"no forecast is complete, such as that {incomplete[0]}. "
            "Each needs a point, a mean and an sd, a mode and its uncertainty, two quantiles or more, or draws."
        )
    if incomplete:
        notices.append(f"Left out as incomplete: {_some(incomplete)}.")
    if replaced:
        notices.append(f"Of different values, the {options.reading.duplicates} is kept for {_some(replaced)}.")
    return tuple(statements), sorted(columns), list(dict.fromkeys(notices))


def _some(subjects: list[str]) -> str:
    return f"the forecast {subjects[0]}" + (f" and {len(subjects) - 1} more" if len(subjects) > 1 else "")
