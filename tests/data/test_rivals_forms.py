"""One set of forecasts, written in every form, layout and dialect, gives the same statements or is refused."""

import itertools

import numpy as np
import pandas as pd
import pytest

from chaincast.data.periods import Frequency
from chaincast.errors import ChaincastError
from tests.data.samples import zipped
from tests.data.test_rivals import numbers, read

# The names of a form's numbers, and the levels that come before them in a statement.
FORMS = {
    "point": (["value"], []),
    "normal": (["mean", "sd"], []),
    "fan": (["mode", "uncertainty", "skew"], []),
    "quantiles": (["q05", "q25", "q50", "q95"], [0.05, 0.25, 0.5, 0.95]),
    "interval": (["lo-80", "point", "hi-80"], [0.1, 0.5, 0.9]),
    "draws": ([f"draw_{number}" for number in range(1, 6)], []),
}
SEEDS = range(2)
LAYOUTS = ("targets down", "horizons down", "both down", "targets across", "horizons across", "rounds across")


def invented(rng, frequency, names):
    """One row for each round, horizon and number of a forecast. Some forecasts are missing."""
    origins = pd.period_range(str(rng.integers(1985, 2020)), periods=rng.integers(5, 9), freq=frequency.code)
    rows = []
    for origin, horizon in itertools.product(origins, range(1, rng.integers(3, 6))):
        values = (rng.normal() + rng.uniform(0.1, 2, len(names)).cumsum()).round(2)
        if {"sd", "uncertainty"} & set(names):
            values[1] = round(abs(values[1]) + 1, 2)
        if origin == origins[0] or rng.random() < 0.85:
            rows += [(origin, origin + horizon - 1, horizon, *pair) for pair in zip(names, values, strict=True)]
    return pd.DataFrame(rows, columns=["round", "target", "horizon", "statistic", "value"])


def spelling(rng, frequency):
    own = {"Q": ("%YQ%q", "Q%q %Y", "%Y:Q%q", "%Y%q"), "M": ("%Y-%m", "%b %Y", "%YM%m", "%Y%m"), "Y": ("%Y",)}
    pattern = str(rng.choice([*own[frequency.code], "%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y"]))
    end = str(rng.choice(["start", "end"]))
    return lambda period: (period.asfreq("D", end) if "%d" in pattern else period).strftime(pattern)


def laid_out(rng, tidy, frequency, layout, in_rows):
    table = tidy.assign(
        round=tidy["round"].astype(object).map(spelling(rng, frequency)),
        target=tidy["target"].astype(object).map(spelling(rng, frequency)),
        horizon=tidy["horizon"] - rng.integers(2),
    )
    down, across = {
        "targets down": (["round", "target"], []),
        "horizons down": (["round", "horizon"], []),
        "both down": (["target", "horizon", "round"], []),
        "targets across": (["round"], ["target"]),
        "horizons across": (["round"], ["horizon"]),
        "rounds across": (["target"], ["round"]),
    }[layout]
    if layout == "horizons across":
        table["horizon"] = "h" + table["horizon"].astype(str)
    (down if in_rows else across).append("statistic")
    table["heading"] = table[across].agg(" ".join, axis=1).str.removesuffix(" value") if across else "value"
    wide = table.pivot(index=down, columns="heading", values="value")[table["heading"].unique()].reset_index()
    return wide.rename_axis(columns=None).sample(frac=1, random_state=rng)


def saved(rng, table, folder):
    kind = rng.choice(["frame", "workbook", "text", "text", "text", "parts"])
    if kind == "parts" and "round" in table:
        parts = {f"part {2000 + n}.csv": rows.to_csv(index=False) for n, (_, rows) in enumerate(table.groupby("round"))}
        (folder / "bank.zip").write_bytes(zipped(parts))
        return folder / "bank.zip"
    if kind == "frame":
        return table
    if kind == "workbook":
        table.to_excel(folder / "bank.xlsx", startrow=int(rng.integers(3)), index=False, engine="xlsxwriter")
        return folder / "bank.xlsx"
    separator, decimal = [(",", "."), (";", ","), ("\t", "."), ("\t", ",")][rng.integers(4)]
    body = table.to_csv(sep=separator, decimal=decimal, index=rng.random() < 0.3, na_rep=rng.choice(["", "NA", ".."]))
    title, note = rng.choice(["", "Prévisions de 2021\n\n"]), rng.choice(["", "\nSource: our own, 2021\n"])
    (folder / "bank.csv").write_text(title + body + note, encoding=rng.choice(["utf-8-sig", "utf-16", "cp1252"]))
    return folder / "bank.csv"


def as_published(mode, below, above):
    """A two-piece normal's mode, uncertainty and skew."""
    return [mode, (2 / (below**-2 + above**-2)) ** 0.5, (2 / np.pi) ** 0.5 * (above - below)]


@pytest.mark.parametrize("form", FORMS)
def test_every_way_to_write_forecasts_gives_the_same_statements_or_a_question(form, tmp_path):
    names, levels = FORMS[form]
    refusals, cases = [], list(itertools.product(SEEDS, LAYOUTS, (False, True)))
    for number, (seed, layout, in_rows) in enumerate(cases):
        rng = np.random.default_rng([seed, number, len(names)])
        frequency = list(Frequency)[rng.integers(3)]
        tidy = invented(rng, frequency, names)
        source = saved(rng, laid_out(rng, tidy, frequency, layout, in_rows), tmp_path)
        try:
            statements = read(source, frequency).statements
        except ChaincastError as error:
            refusals.append(str(error))
            continue
        expected = {key: levels + group.tolist() for key, group in tidy.groupby(["round", "horizon"])["value"]}
        found = {(each.origin, each.horizon): numbers(each) for each in statements}
        if form == "fan":
            found = {key: pytest.approx(as_published(*fan)) for key, fan in found.items()}
        if form == "draws":
            found = {key: sorted(draws) for key, draws in found.items()}
        assert found == expected, (seed, layout, in_rows)
    assert [refusal for refusal in refusals if "date-order=" not in refusal] == []
    assert len(refusals) < len(cases) / 5
