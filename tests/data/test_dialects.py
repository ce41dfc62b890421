"""Random vintages, written in a random dialect, read back exactly."""

import csv
import gzip
import io

import numpy as np
import pandas as pd
import pytest

from chaincast.data import Vintages
from tests.data.samples import workbook, zipped

GERMAN = ["Jan", "Feb", "Mär", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"]
FRENCH = ["janv.", "févr.", "mars", "avr.", "mai", "juin", "juil.", "août", "sept.", "oct.", "nov.", "déc."]
AS_DATES = [
    lambda p: f"{p.start_time:%Y-%m-%d}",
    lambda p: f"{p.end_time:%d/%m/%Y}",
    lambda p: f"{p.start_time:%d.%m.%Y}",
    lambda p: f"{p.end_time.month}/{p.end_time.day}/{p.year}",
    lambda p: f"{p.end_time:%d %b %Y}",
    lambda p: str((p.start_time - pd.Timestamp("1899-12-30")).days),
]
PERIOD_SPELLINGS = {
    "Y": [str, *AS_DATES],
    "Q": [str, lambda p: f"T{p.quarter} {p.year}", lambda p: f"{p.quarter}. Quartal {p.year}", *AS_DATES],
    "M": [
        str,
        lambda p: f"{p.year}M{p.month:02d}",
        lambda p: f"{GERMAN[p.month - 1]} {p.year}",
        lambda p: f"{FRENCH[p.month - 1]} {p.year}",
        *AS_DATES,
    ],
}


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def random_vintages(rng):
    """Revised and unrevised values, a gap, and early history that later vintages drop."""
    periods = pd.period_range(
        f"{rng.integers(1950, 2000)}-{rng.integers(1, 13)}", periods=rng.integers(16, 30), freq=pick(rng, "YQM")
    )
    count = pick(rng, [1, 2, 3, 8])
    values = rng.normal(pick(rng, [0, 2000, 40_000]), pick(rng, [2, 300]), (len(periods), 1)) + np.zeros(count)
    values = (values + rng.normal(size=values.shape) * (rng.random(values.shape) < 0.5)).round(pick(rng, [0, 1, 2]))
    values[rng.integers(3, 7)] = np.nan
    values[0, 1:] = np.nan
    ends = np.arange(len(periods) - count, len(periods))
    values[np.arange(len(periods))[:, None] > ends] = np.nan
    label_frequency = pick(rng, "YQMD"["YQM".index(periods.freqstr[0]) :])
    labels = [str((periods[end] + 1).asfreq(label_frequency, "end")) for end in ends]
    return Vintages(periods, tuple(labels) if count > 1 else ("latest",), values)


def number_writer(rng):
    decimal, thousands = pick(rng, [(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\u00a0")])
    missing, flag = pick(rng, ["", ".", "NA", "#N/A", ":", "..."]), pick(rng, ["", " p", " (r)", "*"])

    def write(value):
        digits = f"{value:,.2f}".translate(str.maketrans({",": thousands, ".": decimal}))
        return missing if np.isnan(value) else digits + (flag if rng.random() < 0.2 else "")

    return write


def lay_out(rng, vintages):
    spell, number = pick(rng, PERIOD_SPELLINGS[vintages.periods.freqstr[0]]), number_writer(rng)
    body = [[spell(period), *map(number, row)] for period, row in zip(vintages.periods, vintages.values, strict=True)]
    body = body[:: pick(rng, [1, -1])]
    shape = pick(rng, ["down", "across", "long"])
    if shape == "long":
        records = [[row[0], label, cell] for row in body for label, cell in zip(vintages.labels, row[1:], strict=True)]
        order = rng.permutation(3)
        return [[row[i] for i in order] for row in [["Period", "VINTAGE", "value"], *records]]
    prefix = pick(rng, ["", "GDP_"])
    rows = [["date", *(prefix + label for label in vintages.labels)], *body]
    return rows if shape == "down" else [list(column) for column in zip(*rows, strict=True)]


def save(rng, rows):
    titles = pick(rng, [[], [["Tableau 3 : activité, 1990 à 2020"], []], [["Exported", "2021-03-04"], ["Base", "100"]]])
    rows = [*titles, *rows[:3], *pick(rng, [[], [[]]]), *rows[3:], *pick(rng, [[], [[], ["1) Source: own figures."]]])]
    if rng.random() < 0.15:
        return workbook(Data=rows)
    text = io.StringIO()
    quoting, ending = pick(rng, [csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), pick(rng, ["\n", "\r\n", "\r"])
    csv.writer(text, delimiter=pick(rng, ",;\t|"), quoting=quoting, lineterminator=ending).writerows(rows)
    content = text.getvalue().encode(pick(rng, ["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return pick(rng, [bytes, bytes, gzip.compress, lambda data: zipped({"data.csv": data})])(content)


@pytest.mark.parametrize("seed", range(150))
def test_random_vintages_in_a_random_dialect_read_back(read, seed):
    rng = np.random.default_rng(seed)
    written = random_vintages(rng)
    published = read(save(rng, lay_out(rng, written))).published
    pd.testing.assert_frame_equal(published.to_frame(), written.to_frame(), check_exact=True)
