"""A panel to SVG, PDF and PNG, in the style of the reports."""

import io
import math
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.ticker import FixedFormatter, FixedLocator
from matplotlib.transforms import Bbox, offset_copy
from PIL import Image

from chaincast.errors import printable
from chaincast.reports.document import Axes, Panel, Picture
from chaincast.reports.rendering import lettering

_NARROW, _WIDE = (4.3, 3.5), (8.8, 3.5)  # inches; the narrow one keeps its lettering at full size on a phone
_MARGIN, _TITLE_LINE = 0.06, 0.18  # inches
_DPI = 200
_RULER = RendererAgg(1, 1, _DPI)  # measures the text of all figures, and remembers what it has measured
_INK, _MUTED = "#1d232a", "#66707b"
# From Okabe and Ito's and Paul Tol's palettes for colour-blind readers.
_PALETTE = "#0072B2", "#009E73", "#D55E00", "#CC79A7", "#332288", "#E69F00", "#882255", "#56B4E9", "#999933"
_STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "font.sans-serif": [lettering.FONT, "Verdana", "Helvetica", "Arial"],
    "text.color": _INK,
    "text.parse_math": False,  # a series may be called $x_1$
    "axes.prop_cycle": cycler(color=_PALETTE),
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.edgecolor": _MUTED,
    "axes.labelcolor": _INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "grid.color": "#e4e7eb",
    "xtick.color": _MUTED,
    "ytick.color": _MUTED,
    "ytick.left": False,
    "ytick.major.size": 0,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "legend.columnspacing": 1.2,
    "figure.dpi": _DPI,
    "svg.fonttype": "none",
    "svg.hashsalt": "chaincast",
}
_DEFAULTS = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
_GEOMETRY = re.compile(rb"<(?:path|use) [^>]*>")
_SURPLUS_DIGITS = re.compile(rb"(?<=\.\d\d)\d+|(?<= )\n")


def picture(panel: Panel) -> Picture:
    with matplotlib.rc_context(_DEFAULTS | _STYLE), lettering.quietly():
        layout = _Layout.of(panel)
        fall_back = lettering.fall_back_for(layout.figure)
        if fall_back.families:
            matplotlib.rcParams["font.family"] = ["sans-serif", *fall_back.families]
            layout = _Layout.of(panel)
        svgs = {"stand-in": layout.arrange(_NARROW).svg()} if panel.wide else {}
        size = _WIDE if panel.wide else _NARROW
        svgs = {"wide" if panel.wide else "narrow": layout.arrange(size).svg(), **svgs}
        if fall_back.missing:  # the reader's browser has fonts of its own, so the SVG keeps such letters
            lettering.reword(layout.figure, fall_back.spelt)
            layout.arrange(size)
        with ThreadPoolExecutor(1) as thread:  # compressing the pixels takes as long as the PDF, and needs no GIL
            png = thread.submit(_png, layout.pixels())
            return Picture(svgs, layout.pdf(), png.result(), fall_back.missing, layout.axes.get_label())


def _png(pixels: Image.Image) -> bytes:
    pixels.save(buffer := io.BytesIO(), "png", dpi=(_DPI, _DPI), compress_level=3)
    return buffer.getvalue()


def _fix_ticks(axis: Axis) -> None:
    """Freeze an axis' ticks. At another size matplotlib might choose others, which need more room than measured."""
    low, high = sorted(axis.get_view_interval())
    places, slack = axis.get_majorticklocs(), 1e-9 * (high - low)
    labels = axis.get_major_formatter().format_ticks(list(places))
    shown = {place: label for place, label in zip(places, labels, strict=True) if low - slack <= place <= high + slack}
    exponent = axis.get_major_formatter().get_offset().removeprefix("1")  # in a corner, 1e12 would run into the title
    axis.set_major_locator(FixedLocator(list(shown)))
    axis.set_major_formatter(FixedFormatter([label + exponent for label in shown.values()]))


@dataclass(frozen=True)
class _Layout:
    """A figure that is measured once for each size. matplotlib's own layouts take longer than the drawing."""

    figure: Figure
    canvas: FigureCanvasAgg
    axes: Axes

    @classmethod
    def of(cls, panel: Panel) -> "_Layout":
        figure = Figure(_NARROW)
        layout = cls(figure, FigureCanvasAgg(figure), figure.add_axes((0.15, 0.25, 0.8, 0.65)))
        panel.draw(layout.axes)
        for axis in (layout.axes.xaxis, layout.axes.yaxis):
            _fix_ticks(axis)
        lettering.reword(figure, printable)
        return layout

    def arrange(self, size: tuple[float, float]) -> "_Layout":
        """Give the plot all the room that its lettering and the legend below it leave."""
        self.figure.set_size_inches(size)
        renderer, whole, margin = _RULER, self.figure.bbox, _MARGIN * self.figure.dpi
        legend = self._legend()
        floor = legend.get_window_extent(renderer).y1 if legend else 0.0
        plot, lettered = self.axes.bbox, self._lettered()
        left = margin + plot.x0 - lettered.x0
        bottom = floor + margin + plot.y0 - lettered.y0
        width = whole.width - left - 2 * margin - (lettered.x1 - plot.x1)
        height = whole.height - bottom - margin - (lettered.y1 - plot.y1)
        width, height = max(width, whole.width / 4), max(height, whole.height / 4)
        self.axes.set_position((left / whole.width, bottom / whole.height, width / whole.width, height / whole.height))
        return self

    def _lettered(self) -> Bbox:
        """The box around the plot and its lettering. The axis labels are put in place here, once for all files."""
        axes, renderer = self.axes, _RULER
        boxes = [axes.bbox]
        for axis in (axes.xaxis, axes.yaxis):
            texts = [text for text in axis.get_ticklabels() if text.get_text()]
            boxes += [text.get_window_extent(renderer) for text in texts]
        ticked, dpi = Bbox.union(boxes), self.figure.dpi
        left, below = ((ticked.p0 - axes.bbox.p0) / dpi) - _MARGIN
        axes.xaxis.set_label_coords(0.5, 0, offset_copy(axes.transAxes, self.figure, y=below))
        axes.yaxis.set_label_coords(0, 0.5, offset_copy(axes.transAxes, self.figure, x=left))
        labels = [label.get_window_extent(renderer) for label in (axes.xaxis.label, axes.yaxis.label)]
        title_lines = axes.get_title("left").count("\n") + 1
        return Bbox.from_extents(
            labels[1].x0 if axes.get_ylabel() else ticked.x0,
            labels[0].y0 if axes.get_xlabel() else ticked.y0,
            ticked.x1,
            axes.bbox.y1 + (_MARGIN + title_lines * _TITLE_LINE) * dpi,
        )

    def _legend(self) -> Legend | None:
        """Move the legend below the plot, where it covers nothing, in as many columns as fit."""
        earlier = self.axes.get_legend() or next(iter(self.figure.legends), None)
        if earlier is None:
            return None
        earlier.remove()
        handles, labels = self.axes.get_legend_handles_labels()[0], [text.get_text() for text in earlier.get_texts()]
        inches = 0.55 + 0.07 * max(map(len, labels))  # a mark and its letters
        rows = math.ceil(len(labels) / max(1, int(self.figure.get_figwidth() / inches)))
        columns = math.ceil(len(labels) / rows)
        return self.figure.legend(handles, labels, loc="lower center", ncols=columns, borderaxespad=0)

    def svg(self) -> bytes:
        """The figure as SVG, to a hundredth of a point, which halves its size."""
        self.figure.savefig(buffer := io.BytesIO(), format="svg", metadata={"Date": None})
        return _GEOMETRY.sub(lambda tag: _SURPLUS_DIGITS.sub(b"", tag[0]), buffer.getvalue())

    def pdf(self) -> bytes:
        """The figure as PDF, without a date, so that the same results give the same file."""
        self.figure.savefig(buffer := io.BytesIO(), format="pdf", metadata={"CreationDate": None})
        return buffer.getvalue()

    def pixels(self) -> Image.Image:
        self.canvas.draw()
        return Image.frombytes("RGB", self.canvas.get_width_height(), self.canvas.buffer_rgba(), "raw", "RGBX")
