"""All that a study or a forecast was asked to do, and how `run.json` records it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from chaincast.data import ReadOptions
from chaincast.errors import ChaincastError
from chaincast.models.predictive import STANDARD_RULES
from chaincast.pipelines.study.settings.models import ModelSet, engine_and_sampler
from chaincast.pipelines.study.settings.options import SampleOptions, Window, Wording
from chaincast.pipelines.study.settings.sources import RivalEntry, SeriesSource
from chaincast.pipelines.study.settings.tasks import ForecastTask, StudyTask, Task
from chaincast.pipelines.validation import truth


@dataclass(frozen=True)
class RunSpec:
    """`sample`, `window` and `wording` are the flags, which `series` hold already beneath their own options."""

    task: Task
    lineup: ModelSet
    sample: SampleOptions
    window: Window
    wording: Wording
    series: tuple[SeriesSource, ...]
    predictors: tuple[Any, ...] = ()
    rivals: tuple[RivalEntry, ...] = ()
    keep_draws: bool = False

    @classmethod
    def checked(
        cls,
        *,
        task: Task,
        lineup: ModelSet,
        sample: SampleOptions,
        window: Window,
        wording: Wording,
        reading: ReadOptions,
        data: Sequence[Any],
        predictors: Sequence[Any],
        rivals: Sequence[Any] = (),
        keep_draws: object = False,
    ) -> "RunSpec":
        """From sources as they were given. Without `data`, the default dataset."""
        picky = [model.label for model in lineup.models if model.predictors]
        if picky and not predictors:
            raise ChaincastError(f"{picky[0]} picks predictors, but there are none: give each with --predictor.")
        if predictors and not any(model.supports("predictor") for model in lineup.models):
            raise ChaincastError("none of these models takes a predictor: add one that does, such as --model ar-sv.")
        series = tuple(SeriesSource.checked(each, reading, sample, window, wording) for each in data or [None])
        entries = tuple(RivalEntry.checked(each, reading.refresh) for each in rivals)
        return cls(
            task, lineup, sample, window, wording, series, tuple(predictors), entries, truth(keep_draws, "--keep-draws")
        )

    def settings(self) -> dict[str, Any]:
        """As flags that would ask for the same again.

        The first fifteen name a run's own folder, and so are always there. The rest are there only if they were given.
        """
        task, flags = self.task, self._explicit_flags()
        settings = {
            "model": list(self.lineup.typed),
            "engine": flags["engine"],
            "prior": flags["prior"],
            "lags": flags["lags"],
            "switch": flags["switch"],
            "horizons": list(task.horizons),
            "chains": flags["chains"],
            "burn_in": flags["burn_in"],
            "draws": flags["draws"],
            "seed": flags["seed"],
            "first_origin": self.window.first_origin,
            "last_origin": self.window.last_origin,
            "release": self.window.outcome_release,
            "rule": list(task.rules if isinstance(task, StudyTask) else STANDARD_RULES),
            "threshold": task.threshold if isinstance(task, ForecastTask) else None,
        }
        further = {
            "quick": flags["quick"] and None in (flags["burn_in"], flags["draws"]),
            "seasonal": self.sample.seasonal != "auto" and self.sample.seasonal,
            "start": self.sample.start,
            "exclude": list(self.sample.exclude or ()),
        }
        return settings | {name: value for name, value in further.items() if value}

    def _explicit_flags(self) -> dict[str, Any]:
        """Each default is spelt out, unless a flag would then override a model that has a default of its own."""
        lineup, flags = self.lineup, self.lineup.flags
        engine, sampler = engine_and_sampler(flags)
        defaults: dict[str, Any] = {"engine": engine, "lags": 1, "switch": "variance", "seed": 0, **sampler._asdict()}
        for name, value in defaults.items():
            spelt_out = replace(flags, **{name: value})
            if getattr(flags, name) is None and ModelSet.checked(lineup.typed, spelt_out).models == lineup.models:
                flags = spelt_out
        return vars(flags)
