"""All that a study or a forecast was asked to do, and how `run.json` records it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from chaincast.data import ReadOptions
from chaincast.data.quantities import VALUE
from chaincast.errors import ChaincastError
from chaincast.models.predictive import STANDARD_RULES
from chaincast.pipelines.study.settings.models import ModelSet, engine_and_sampler
from chaincast.pipelines.study.settings.options import ModelOptions, SampleOptions, Titles, Window
from chaincast.pipelines.study.settings.sources import RivalSpec, ScenarioSpec, SeriesSource
from chaincast.pipelines.study.settings.tasks import ForecastTask, StudyTask, Task
from chaincast.pipelines.validation import as_list, several, truth


@dataclass(frozen=True)
class RunSpec:
    """A run's settings. `sample`, `window` and `titles` are the flags, which each of `series` holds beneath its own."""

    task: Task
    models: ModelSet
    sample: SampleOptions
    window: Window
    titles: Titles
    series: tuple[SeriesSource, ...]
    predictors: tuple[Any, ...] = ()
    rivals: tuple[RivalSpec, ...] = ()
    keep_draws: bool = False
    splits: tuple[str, ...] = ()
    scenarios: tuple[ScenarioSpec, ...] = ()

    @classmethod
    def checked(cls, task: Task, reading: ReadOptions, given: Mapping[str, Any]) -> "RunSpec":
        """The settings from a public function's arguments, by name. Without `data`, the default dataset."""
        models = ModelSet.checked(given.get("model", "ms-ar"), ModelOptions.among(given))
        sample, window, titles = SampleOptions.among(given), Window.among(given), Titles.among(given)
        data, predictors, rivals = (as_list(given.get(name)) for name in ("data", "predictor", "rival"))
        picky = [model.shown_label for model in models.models if model.predictors]
        if picky and not predictors:
            raise ChaincastError(f"{picky[0]} picks predictors, but there are none: give each with --predictor.")
        if predictors and not any(model.supports("predictor") for model in models.models):
            raise ChaincastError("none of these models takes a predictor: add one that does, such as --model ar-sv.")
        return cls(
            task=task,
            models=models,
            sample=sample,
            window=window,
            titles=titles,
            series=tuple(SeriesSource.checked(each, reading, sample, window, titles) for each in data or [None]),
            predictors=tuple(predictors),
            rivals=tuple(RivalSpec.checked(each, reading.refresh) for each in rivals),
            keep_draws=truth(given.get("keep_draws", False), "--keep-draws"),
            splits=() if given.get("split") in (None, (), []) else several(given["split"], "--split", str),
            scenarios=ScenarioSpec.each_checked(given.get("scenario")),
        )

    def settings(self) -> dict[str, Any]:
        """The settings as flags that would ask for the same again.

        The first fifteen name a run's own folder, and so are always there. The rest are there only if they were given.
        """
        task, flags = self.task, self._explicit_flags()
        settings = {
            "model": list(self.models.typed),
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
            "quantity": task.quantity != VALUE and task.quantity,
            "day": flags["day"],
            "as_of": self.window.as_of and str(self.window.as_of.date()),
            "seasonal": self.sample.seasonal != "auto" and self.sample.seasonal,
            "start": self.sample.start,
            "exclude": list(self.sample.exclude or ()),
        }
        return settings | {name: value for name, value in further.items() if value}

    def _explicit_flags(self) -> dict[str, Any]:
        """Each default is spelt out, unless a flag would then override a model that has a default of its own."""
        models, flags = self.models, self.models.flags
        engine, sampler = engine_and_sampler(flags)
        defaults: dict[str, Any] = {"engine": engine, "lags": 1, "switch": "variance", "seed": 0, **sampler._asdict()}
        for name, value in defaults.items():
            spelt_out = replace(flags, **{name: value})
            if getattr(flags, name) is None and ModelSet.checked(models.typed, spelt_out).models == models.models:
                flags = spelt_out
        return vars(flags)
