"""One look for every figure: colours, axes, and how a value far off the scale is shown."""

import textwrap
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
import pandas as pd

from chaincast.errors import printable
from chaincast.reports import wording
from chaincast.reports.document import Axes

GREY = "#9aa3ad"
_MARKERS = "osDPXph*"  # they tell lines apart in grey print
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
BANDS = {"90%": ("q05", "q95", 0.16), "50%": ("q25", "q75", 0.36)}


def ink() -> str:
    """The colour of text and data. It is matplotlib's setting, so that a figure takes on its user's style."""
    import matplotlib

    return matplotlib.rcParams["text.color"]


def hue(place: int) -> str:
    from matplotlib.colors import to_hex

    return to_hex(f"C{place}")


def look(place: int, name: str) -> dict[str, str]:
    """The colour, marker and legend entry of one among several lines."""
    return {"color": hue(place), "marker": _MARKERS[place % len(_MARKERS)], "label": _entry(name)}


def style(approximation: str) -> dict[str, str]:
    return look(list(wording.APPROXIMATIONS).index(approximation), wording.APPROXIMATIONS[approximation])


def colour(approximation: str) -> str:
    return style(approximation)["color"]


def label(axes: Axes, title: str, x: str, y: str) -> None:
    axes.set_title(textwrap.fill(printable(title), 42, max_lines=2, placeholder=" …"), parse_math=False)
    axes.set_xlabel(x)
    axes.set_ylabel(textwrap.fill(printable(y), 34, max_lines=3, placeholder=" …"), parse_math=False)


def remark(axes: Axes, sentence: str) -> None:
    """Add a sentence to the figure's caption, about something that shows only as it is drawn."""
    axes.set_label(sentence)


def legend(axes: Axes) -> None:
    for text in axes.legend().get_texts():
        text.set_parse_math(False)


def _entry(name: str) -> str:
    """A name cut to fit a legend, where matplotlib would pass over one that starts with an underscore."""
    short = printable(name if len(name) <= 36 else f"{name[:24]}…{name[-11:]}")
    return f" {short}" if short.startswith("_") else short


def years(periods: Iterable[str]) -> np.ndarray:
    """Periods on an axis of calendar years."""
    return np.array([_year(period) for period in periods])


@cache
def _year(period: str) -> float:
    start = pd.Period(period).asfreq("M", "start")
    return start.year + (start.month - 1) / 12


def time_axis(axes: Axes, periods: Sequence[str]) -> None:
    """Mark the x axis with whole years or, over a short span, with the periods themselves."""
    x = years(periods)
    if np.ptp(x) < 4:
        step = -(-len(x) // 4)
        axes.set_xticks(x[::step], periods[::step])
    else:
        axes.locator_params(axis="x", integer=True, nbins=6, steps=[1, 2, 5, 10])


def draws_axis(axes: Axes, sizes: Sequence[int]) -> None:
    axes.set_xscale("log")
    axes.set_xticks(sizes, [f"{size / 1000:g}k" if size >= 1000 else str(size) for size in sizes])
    axes.set_xticks([], minor=True)
    axes.set_xlim(min(sizes) / 1.4, max(sizes) * 1.4)


def log_axis(axes: Axes) -> None:
    axes.set_yscale("log")
    low, high = np.log10(axes.get_ylim())
    axes.set_ylim(10 ** np.floor(low), 10 ** np.ceil(high))
    axes.yaxis.set_major_formatter(lambda value, _: "10" + str(round(np.log10(value))).translate(_SUPERSCRIPTS))
    axes.set_yticks([], minor=True)


def offsets(count: int, width: float) -> np.ndarray:
    """Even shifts about zero, to set several series' marks side by side."""
    return (np.arange(count) - (count - 1) / 2) * width / count


def bands(axes: Axes, x: np.ndarray, forecasts: pd.DataFrame, shade: str) -> None:
    for name, (lower, upper, opacity) in BANDS.items():
        options = {"color": shade, "alpha": opacity, "label": f"{name} interval"}
        if len(x) > 1:
            axes.fill_between(x, forecasts[lower], forecasts[upper], linewidth=0, **options)
        else:
            axes.vlines(x, forecasts[lower], forecasts[upper], linewidth=14, **options)
    axes.plot(x, forecasts.q50, color=shade, linewidth=1.2, marker="_" if len(x) == 1 else "", label="median")


def usual_range(values: Iterable[float], keep: Iterable[float] = ()) -> tuple[float, float]:
    """Axis limits for all of `keep` and for the `values` that are not far outside their middle 80%."""
    finite = np.array([value for value in values if np.isfinite(value)])
    low, high = np.quantile(finite, [0.1, 0.9])
    near = finite[np.abs(finite - (low + high) / 2) <= 3 * (high - low)] if high > low else finite
    shown = [*near, *(value for value in keep if np.isfinite(value))]
    margin = 0.08 * np.ptp(shown) or 0.05 * abs(shown[0]) or 1.0
    return min(shown) - margin, max(shown) + margin


def mark_beyond(axes: Axes, x: np.ndarray, y: np.ndarray, shade: str) -> None:
    """Values outside the limits become triangles at the edge. The farthest in each cluster is labelled."""
    low, high = axes.get_ylim()
    if not ((y < low) | (y > high)).any():
        return
    remark(axes, "A triangle at the edge stands for a value far off the scale.")
    left, right = axes.get_xlim()
    place = axes.transLimits.transform(axes.transScale.transform(np.column_stack([x, np.full(len(x), low)])))[:, 0]
    for edge, beyond, marker, shift in ((high, y > high, "^", -9), (low, y < low, "v", 9)):
        if beyond.any():
            axes.plot(x[beyond], np.full(beyond.sum(), edge), marker, color=shade, ms=6, clip_on=False, zorder=5)
        labelled: list[float] = []
        for index in sorted(np.flatnonzero(beyond), key=lambda index: -abs(y[index] - edge)):
            if all(abs(place[index] - other) > 0.11 for other in labelled):
                labelled.append(place[index])
                options = {"ha": "center", "va": "center", "fontsize": 8, "color": shade}
                backing = {"facecolor": axes.get_facecolor(), "edgecolor": "none", "pad": 0.5, "alpha": 0.8}
                text = wording.number(y[index], digits=3)
                axes.annotate(text, (x[index], edge), (0, shift), textcoords="offset points", bbox=backing, **options)
    axes.set(xlim=(left, right), ylim=(low, high))
