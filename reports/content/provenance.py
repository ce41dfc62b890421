"""The data, the settings and the command behind a report."""

import re
import shlex
from collections.abc import Iterator
from typing import Any

from chaincast.pipelines.results import Provenance, StoredResults
from chaincast.reports.document import Table
from chaincast.reports.wording import joined

_PRIORS = {
    "paper": "variance 25 for the intercept and slopes, as in the paper's Appendix E",
    "replication": "precision 25 for the intercept and slopes, as in the authors' R code",
    "scaled": "the paper's, on each training sample scaled to a residual sd of 4 and about its own mean",
}
# Stored with the settings of a forecast, which has no flags for them.
_STUDY_ONLY = "release", "rule"
_COMMA_SEPARATED = "horizons", "rule", "approximation", "alpha", "n"
_WORDS = "title", "units", "column", "event"  # never an object, whatever they look like
_PLACEHOLDER = re.compile(r"<\w+>")  # what `inputs` holds for an object in memory


def tables(results: StoredResults, source: Provenance | None = None) -> list[Table]:
    run = results.run
    settings = [
        *run.descriptions.items(),
        *((name.replace("_", "-"), _spelt(value)) for name, value in _settings(results)),
    ]
    settings.append(("versions", ", ".join(f"{name} {version}" for name, version in run.versions.items())))
    return [*([_data(source)] if source else []), Table("Settings", "", (), settings, labels=2)]


def command(results: StoredResults) -> list[str]:
    """The command that repeats the run, flag by flag: for a shell, or in Python if any of the data were an object."""
    datasets = results.run.inputs.get("datasets", [])
    inputs = {
        name: ["<Dataset>" if value in datasets else value for value in values]
        for name, values in results.run.inputs.items()
        if name != "datasets"
    }
    given = [value for name, values in inputs.items() if name not in _WORDS for value in values]
    return _python(results, inputs) if any(_PLACEHOLDER.fullmatch(value) for value in given) else _shell(results)


def _python(results: StoredResults, inputs: dict[str, list[str]]) -> list[str]:
    """The run as a call in Python. An object stands as a variable, named after its argument."""
    arguments, objects = [], []
    for stored, values in inputs.items():
        name, spelt = "draws" if stored == "files" else stored, []
        for place, value in enumerate(values, 1):
            if _PLACEHOLDER.fullmatch(value) and name not in _WORDS:
                spelt.append(name if len(values) == 1 else f"{name}_{place}")
                objects.append(f"{spelt[-1]} is your {value[1:-1]}")
            else:
                spelt.append(value if name in ("means", "sds") and _is_number(value) else repr(value))
        arguments.append(f"{name}={spelt[0]}" if len(spelt) == 1 else f"{name}=[{', '.join(spelt)}]")
    for name, value in _settings(results):
        arguments.append(f"{name}={value[0] if isinstance(value, list) and len(value) == 1 else value!r}")
    pieces = [f"{argument}," for argument in arguments[:-1]] + [f"{arguments[-1]})"]
    return [f"cc.{results.run.command}({pieces[0]}", *pieces[1:], f" # {joined(objects)}"]


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"-?\d+(\.\d*)?(e[-+]?\d+)?", text))


def _shell(results: StoredResults) -> list[str]:
    pieces = [["chaincast", results.run.command], *([file] for file in results.run.inputs.get("files", []))]
    for name, value in [*results.run.inputs.items(), *_settings(results)]:
        if value is True:
            pieces.append([f"--{name}"])
            continue
        values = [_spelt(value, ",")] if name in _COMMA_SEPARATED or not isinstance(value, list) else value
        pieces += [[f"--{name.replace('_', '-')}", str(each)] for each in values if name != "files"]
    return [shlex.join(piece) for piece in pieces]


def _data(source: Provenance) -> Table:
    facts = source.facts | {"Fingerprint": source.fingerprint[:16]}
    if prior := facts.get("Prior"):
        facts["Prior"] = f"{prior}: {_PRIORS[prior]}" if prior in _PRIORS else prior
    return Table("Data", "", (), [*facts.items(), *(("Notice", notice) for notice in source.notices)], labels=2)


def _settings(results: StoredResults) -> Iterator[tuple[str, Any]]:
    """The settings that made a difference. A default that none of the run's models heeds is left out."""
    families = set(results.families.values()) if "model" in results.run.settings else set()
    unheeded = {
        "engine": "gibbs" if "ms-ar" not in families else None,
        "switch": "variance" if not families & {"ms-ar", "ms-ar-ml"} else None,
        "lags": 1 if families <= {"smooth", "average", "no-change", "rival", "pool"} else None,
        "threshold": 0,
    }
    for name, value in results.run.settings.items():
        is_for_studies = results.run.command == "forecast" and name in _STUDY_ONLY
        if value is not None and value != unheeded.get(name) and not is_for_studies:
            yield name, value


def _spelt(value: Any, comma: str = ", ") -> str:
    return comma.join(map(str, value)) if isinstance(value, list) else str(value)
