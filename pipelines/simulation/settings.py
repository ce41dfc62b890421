"""The settings of a simulation, checked once."""

from dataclasses import dataclass

from chaincast.errors import ChaincastError
from chaincast.pipelines.validation import choice, real, several, whole

DESIGNS = {
    "fox-west": "Section 4: a scale mixture of normals whose variance persists",
    "thinning": "Appendix D: the same chains, with and without thinning",
    "normal": "Section S4: the posterior of a normal sample",
    "crps": "Appendix A: the exact CRPS of a mixture against the numerical one",
}
_PAPER_REPLICATES, _PAPER_CHAINS = 1_000, 16
_PERSISTENCES = 0.1, 0.5, 0.9  # the paper's Table 3


@dataclass(frozen=True)
class SimulationSettings:
    """The settings of `simulate`. `replicates` and `alpha` are None where each design is to use the paper's."""

    design: tuple[str, ...]
    replicates: int | None
    alpha: tuple[float, ...] | None
    n: tuple[float, ...]
    seed: int

    @classmethod
    def checked(
        cls, design: object, replicates: object, alpha: object, n: object, seed: object
    ) -> "SimulationSettings":
        designs = several(design, "--design", lambda name: choice(name, "--design", [*DESIGNS, "all"]))
        return cls(
            design=tuple(DESIGNS) if "all" in designs else designs,
            replicates=None if replicates is None else whole(replicates, "--replicates", 1),
            alpha=None if alpha is None else several(alpha, "--alpha", _alpha),
            n=several(n, "--n", _n),
            seed=whole(seed, "--seed", 0),
        )

    def replicates_of(self, design: str) -> int:
        """A replicate of `crps` is a chain of the case study."""
        return self.replicates or (_PAPER_CHAINS if design == "crps" else _PAPER_REPLICATES)

    def alphas_of(self, design: str) -> tuple[float, ...]:
        return self.alpha or (_PERSISTENCES if design == "thinning" else (0.5,))


def _alpha(value: object) -> float:
    if not -1 < (alpha := real(value, "--alpha")) < 1:
        raise ChaincastError(f"--alpha must lie strictly between -1 and 1 for the chain to be stationary, not {value}.")
    return alpha


def _n(value: object) -> float:
    if (n := real(value, "--n")) < 1:
        raise ChaincastError(f"--n must be at least 1, not {value}.")
    return n
