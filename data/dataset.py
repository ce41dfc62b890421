"""One series, read and transformed, with what was understood about it."""

from dataclasses import dataclass, replace

import pandas as pd

from chaincast.data.history import History, Release
from chaincast.data.periods import format_period, format_periods
from chaincast.data.quantities import VALUE
from chaincast.data.timing import Timing
from chaincast.data.transforms import TRANSFORMS
from chaincast.data.vintages import Vintages
from chaincast.data.window import MIN_TRAINING


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """A series that is ready to forecast. `load` returns one, and every function takes it as data.

    Attributes:
        name: What results call it.
        source: The name, path or address that it came from.
        credit: Whom to thank; empty if unknown.
        published: The values as the source gives them.
        transformed: The values to forecast, on the same periods and vintages.
        transform: The name of the step between the two.
        transform_reason: A sentence on why that one.
        window: The first and last origin of a study by default, for data that have a customary one.
        notices: What the user should know, such as gaps.
        excluded: The periods whose transformed values the user had made gaps.
        transform_code: The transformation code that the file gives it, as FRED-MD's do.
        description: What the file calls it.

    Example:
        dataset = cc.load("uk-gdp")
        print(dataset.describe(), dataset.transformed.series().tail())
    """

    name: str
    source: str
    credit: str
    published: Vintages
    transformed: Vintages
    transform: str
    transform_reason: str
    window: tuple[pd.Period, pd.Period] | None = None
    notices: tuple[str, ...] = ()
    excluded: tuple[pd.Period, ...] = ()
    transform_code: int | None = None
    description: str = ""

    def __repr__(self) -> str:
        vintages = f"{len(self.published.labels)} vintages" if self.real_time else "one vintage"
        return f"<Dataset {self.name}: {self.frequency}, {self._span()}, {vintages}, transform {self.transform}>"

    @property
    def frequency(self) -> str:
        return str(self.published.frequency)

    @property
    def units(self) -> str:
        """A short label for an axis."""
        return TRANSFORMS[self.transform].units

    @property
    def real_time(self) -> bool:
        """Whether the data show how the series was revised."""
        return self.published.real_time

    @property
    def fingerprint(self) -> str:
        """A SHA-256 of the published periods, vintages and values."""
        return self.published.fingerprint()

    def to_frame(self) -> pd.DataFrame:
        """The transformed data as long records ``period, vintage, value``, without the missing values."""
        return self.transformed.to_frame()

    def history(self, release: Release = 2, quantity: str = VALUE, timing: Timing | None = None) -> History:
        """The series as forecasters met it, with this release of that quantity as each outcome."""
        return History(
            self.published, self.transformed, self.transform, self.excluded, release, quantity, timing or Timing()
        )

    def as_of(self, timing: Timing) -> "Dataset":
        """The dataset without what came out after the timing's `as_of`."""
        if timing.as_of is None:
            return self
        part = timing.cut(self.published)
        return replace(self, published=self.published.part(*part), transformed=self.transformed.part(*part))

    def describe(self) -> list[tuple[str, str]]:
        """What was understood, as (heading, text)."""
        newest, gaps = self.published.series(), self.published.gaps()
        facts = [
            ("Series", self.name),
            ("Source", self.source),
            ("Credit", self.credit),
            ("Frequency", self.frequency),
            ("Span", f"{self._span()}, {newest.count()} value{'s' * (int(newest.count()) != 1)}"),
            ("Last value", f"{newest.iloc[-1]:.14g}"),
            ("Vintages", self._vintages()),
            ("Gaps", format_periods(gaps) if len(gaps) else "none"),
            ("Transform", f"{self.transform}. {self.transform_reason}"),
            ("Usable origins", self._origins()),
            ("Default origins", " to ".join(map(format_period, self.window or ()))),
        ]
        return [(heading, text) for heading, text in facts if text]

    def _span(self) -> str:
        periods = self.published.series().index
        return f"{format_period(periods[0])} to {format_period(periods[-1])}"

    def _vintages(self) -> str:
        labels = self.published.labels
        return f"{len(labels)}, {labels[0]} to {labels[-1]}" if self.real_time else "1, so studies are pseudo-real-time"

    def _origins(self) -> str:
        origins = self.published.periods[self.history().scorable_rows()]
        if origins.empty:
            return f"none with an outcome and {MIN_TRAINING} training values"
        return f"{len(origins)}, {format_period(origins[0])} to {format_period(origins[-1])}"
