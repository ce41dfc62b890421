"""From files and providers to real-time data: vintages, transforms, forecast origins and their outcomes."""

from chaincast.data.dataset import Dataset
from chaincast.data.information import Origin, Target
from chaincast.data.loading import Unreadable, load, load_default, load_each
from chaincast.data.options import ReadOptions
from chaincast.data.origins import Schedule, newest_origin, schedule
from chaincast.data.periods import format_period
from chaincast.data.sources import NAMED_DATASETS
from chaincast.data.vintages import Vintages

__all__ = [
    "NAMED_DATASETS",
    "Dataset",
    "Origin",
    "ReadOptions",
    "Schedule",
    "Target",
    "Unreadable",
    "Vintages",
    "format_period",
    "load",
    "load_default",
    "load_each",
    "newest_origin",
    "schedule",
    "spell",
]

spell = format_period  # its name up to release 0.2.0
