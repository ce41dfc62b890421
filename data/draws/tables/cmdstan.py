"""Which rows of a CmdStan file are draws, by the method that wrote it. The CmdStan User's Guide is the source.

sample               Saved warm-up comes first: ⌈num_warmup / thin⌉ rows, up to "Adaptation terminated".
  fixed_param        There is no warm-up, whatever the settings say.
variational          The first row is the mean of the approximation.
laplace, pathfinder  Every row.
generate_quantities  Every row. There is one for each row of the fit, whether that was a draw or not.
optimize and others  None.
"""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from chaincast.data.draws.tables.rows import Rows
from chaincast.errors import ChaincastError

_SETTING = re.compile(r"#\s*(\w+)\s*=\s*(\S*)")
_WITHOUT_DRAWS = {
    "optimize": "a mode, or the steps towards it",
    "diagnose": "gradients",
    "log_prob": "log densities and gradients",
}
_APPROXIMATE = "The draws are from CmdStan's {} approximation, and their scores are not those of the posterior itself."
_NOTICES = {
    **{method: _APPROXIMATE.format(method) for method in ("variational", "laplace", "pathfinder")},
    "generate_quantities": (
        "CmdStan generates quantities for every row of a fit, and does not mark those of saved warm-up or of a "
        "variational mean. All rows are scored: remove any such."
    ),
}


@dataclass(frozen=True)
class StanRun:
    """A run as the comments in its file describe it. RStan's differ from CmdStan's, and a file may have none."""

    settings: dict[str, str]
    adaptation_ends: int | None = None  # a line
    finished: bool = False

    @classmethod
    def of(cls, comments: dict[int, str]) -> "StanRun":
        found = [_SETTING.match(comment) for comment in reversed(comments.values())]
        settings = {setting[1]: setting[2].lower() for setting in found if setting}
        ends = next((line for line, comment in comments.items() if "Adaptation terminated" in comment), None)
        run = cls(settings, ends, any("Elapsed Time" in comment for comment in comments.values()))
        if run.method in _WITHOUT_DRAWS:
            raise ChaincastError(
                f"it is from CmdStan's {run.method} method, and holds {_WITHOUT_DRAWS[run.method]}, not draws."
            )
        return run

    @property
    def method(self) -> str:
        """The method that wrote the file; empty if the comments name none, or are not Stan's."""
        method = self.settings.get("method", "")
        ours = "stan_version_major" in self.settings or "model" in self.settings
        return method if ours or method in (*_NOTICES, *_WITHOUT_DRAWS) else ""

    def wrote(self, rows: Rows) -> bool:
        return "stan_version_major" in self.settings or self.method in _NOTICES or bool(rows.headed("lp__", "log_p__"))

    def draws(self, rows: Rows) -> Rows:
        if _is_diagnostic_file(rows):
            raise ChaincastError(
                "it is CmdStan's diagnostic file, whose values are unconstrained. Give its output file."
            )
        notices = [_NOTICES[self.method]] if self.method in _NOTICES else []
        if rows.delimiter == "," and self.settings:
            rows = replace(rows, options=replace(rows.options, decimal="point"))
        if self.method == "variational" or _starts_with_mean(rows):
            rows = rows.take(np.arange(1, len(rows)))
            notices.append("The first row is the mean of the variational approximation, and is left out.")
        elif warm_up := self._warm_up(rows):
            rows = rows.take(np.arange(warm_up, len(rows)))
            notices.append(f"{warm_up} saved warm-up draws are left out.")
            if not len(rows):
                raise ChaincastError("it has no draws below its header, only warm-up.")
        if len(rows) < (promised := self._rows("num_samples")) and not self.finished:
            notices.append(f"A file has {len(rows)} of its {promised} draws: CmdStan had not finished.")
        return rows.with_notices(*notices)

    def _warm_up(self, rows: Rows) -> int:
        if self.adaptation_ends is not None:
            return int((rows.lines < self.adaptation_ends).sum())
        if self.settings.get("save_warmup") not in ("1", "true") or self._has_fixed_parameters(rows):
            return 0
        return self._rows("num_warmup") or self._rows("warmup")

    def _has_fixed_parameters(self, rows: Rows) -> bool:
        """Whether the sampler was fixed_param, which some releases use while they write `algorithm = hmc`."""
        named = "fixed_param" in (self.settings.get("algorithm"), self.settings.get("sampler_t"))
        without_steps = bool(rows.headed("accept_stat__")) and not rows.headed("stepsize__")
        only_draws = self.finished and len(rows) == self._rows("num_samples")
        return named or only_draws or (without_steps and not rows.numbers(rows.headed("accept_stat__")).any())

    def _rows(self, setting: str) -> int:
        """How many rows so many iterations leave after thinning."""
        iterations, thin = self.settings.get(setting, ""), self.settings.get("thin", "1")
        return math.ceil(int(iterations) / max(int(thin), 1)) if iterations.isdecimal() and thin.isdecimal() else 0


def _starts_with_mean(rows: Rows) -> bool:
    """Whether the first row is a variational mean, which is the one row without log densities."""
    columns = rows.headed("log_p__", "log_g__")
    if len(columns) < 2 or len(rows) < 2:
        return False
    densities = rows.take(np.arange(2)).numbers(columns)
    return not densities[:, 0].any() and bool(densities[:, 1].any())


def _is_diagnostic_file(rows: Rows) -> bool:
    """Whether the columns are each parameter theta with its momentum p_theta and gradient g_theta."""
    names = [name for name in rows.names if name and not name.endswith("__")]
    parameters = names[: len(names) // 3]
    return bool(names) and names == [f"{prefix}{name}" for prefix in ("", "p_", "g_") for name in parameters]
