"""Turn the public functions' loose arguments into the values that the pipelines take."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from chaincast.api.reading import conditions
from chaincast.errors import ChaincastError

if TYPE_CHECKING:
    from chaincast.pipelines.listener import Listener
    from chaincast.pipelines.storage.folder import Destination
    from chaincast.pipelines.study.settings.spec import RunSpec

Names = str | Sequence[str]
Numbers = float | str | Sequence[float]
Folder = str | os.PathLike[str]


class _Unnamed(str):
    """A default that can be told from the same text given by the user."""


DEFAULT_MODEL = _Unnamed("ms-ar")


def mention_auto(model: object, spec: RunSpec, listener: Listener) -> None:
    """The default model was chosen for GDP. Whoever brings other data without naming a model is told of `auto`."""
    from chaincast.data import NAMED_DATASETS, Dataset

    sources = [each.source.source if isinstance(each.source, Dataset) else each.source for each in spec.series]
    is_gdp = all(each is None or (isinstance(each, str) and each in NAMED_DATASETS) for each in sources)
    if model is DEFAULT_MODEL and not is_gdp:
        listener.notice("The model is the paper's, ms-ar. For most other series --model auto forecasts better.")


def inputs(**given: Any) -> dict[str, Any]:
    """The arguments that named the data, as flags would spell them. Objects in memory leave a placeholder.

    A `Dataset` leaves its source, which is listed under `datasets` too, since flags might read it another way.
    """
    from chaincast.data import Dataset
    from chaincast.pipelines.validation import as_list

    def spelt(value: Any) -> str:
        if isinstance(value, str | os.PathLike):
            return os.fspath(value)
        return value.source if isinstance(value, Dataset) else f"<{type(value).__name__}>"

    given["where"] = conditions(given.get("where"))
    named = {name: [spelt(each) for each in as_list(value)] for name, value in given.items()}
    named["datasets"] = [
        each.source for value in given.values() for each in as_list(value) if isinstance(each, Dataset)
    ]
    return {name: values for name, values in named.items() if values}


def destination(out: Any, overwrite: bool) -> Destination:
    from chaincast.pipelines.storage.folder import Destination
    from chaincast.pipelines.validation import truth

    if out is not None and not isinstance(out, str | os.PathLike):
        raise ChaincastError(f"--out takes the path of a folder, not {out!r}.")
    path = None if out is None else Path(os.path.expanduser(out))  # noqa: PTH111 (Path.expanduser raises on ~nobody)
    return Destination(path, truth(overwrite, "--overwrite"))


@contextmanager
def listener(quiet: bool) -> Iterator[Listener]:
    from chaincast.pipelines.listener import Listener
    from chaincast.terminal import Terminal

    with Terminal() as terminal:
        yield Listener() if quiet else terminal
