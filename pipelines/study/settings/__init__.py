"""What the user asked for, checked once: the task, the options, the forecasters, and the sources."""

from chaincast.pipelines.study.settings.models import ModelSet
from chaincast.pipelines.study.settings.options import (
    ENGINES,
    SIZES,
    ModelOptions,
    SampleOptions,
    SamplerSettings,
    Titles,
    Window,
)
from chaincast.pipelines.study.settings.spec import RunSpec
from chaincast.pipelines.study.settings.tasks import ForecastTask, StudyTask

__all__ = [
    "ENGINES",
    "SIZES",
    "ForecastTask",
    "ModelOptions",
    "ModelSet",
    "RunSpec",
    "SampleOptions",
    "SamplerSettings",
    "StudyTask",
    "Titles",
    "Window",
]
