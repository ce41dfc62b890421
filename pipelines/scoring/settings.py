"""Which scores are asked for, and which of them the draws allow."""

from dataclasses import dataclass

from chaincast.data.draws import Cases
from chaincast.errors import ChaincastError
from chaincast.models.predictive import APPROXIMATIONS, FROM_SAMPLE, STANDARD_RULES, checked_rule
from chaincast.models.predictive.samples import NO_DENSITY
from chaincast.models.predictive.scorer import Pair, pairs
from chaincast.pipelines.scoring.samples import no_density, targets_with_atoms
from chaincast.pipelines.validation import choice, several


@dataclass(frozen=True)
class ScoreSettings:
    """The rules and approximations asked for, the `pairs` that are scored, and the targets without a density."""

    rule: tuple[str, ...]
    approximation: tuple[str, ...]
    pairs: tuple[Pair, ...]
    atoms: tuple[str, ...]

    @classmethod
    def checked(cls, rule: object, approximation: object, cases: Cases) -> "ScoreSettings":
        """The settings as typed: by default the standard rules, under every approximation that the draws allow."""
        available = [*(["mixture"] if cases.means else []), *(FROM_SAMPLE if cases.sample else [])]
        names = several(
            approximation or available, "--approximation", lambda name: choice(name, "--approximation", APPROXIMATIONS)
        )
        if lacking := [name for name in names if name not in available]:
            needs = "--means and --sds" if lacking[0] == "mixture" else "draws of the outcome itself"
            raise ChaincastError(f"the {lacking[0]} approximation needs {needs}.")
        rules = several(rule or STANDARD_RULES, "--rule", checked_rule)
        if not (wanted := pairs(names, rules)):
            raise ChaincastError(NO_DENSITY)
        smoothed = [pair for pair in wanted if is_smoothed_logs(pair)]
        atoms = targets_with_atoms(cases) if smoothed else ()
        if atoms and not approximation:
            wanted = [pair for pair in wanted if pair not in smoothed]
        if not wanted:
            raise ChaincastError(f"there is no LogS: {no_density(atoms)} Use the CRPS, or insist by --approximation.")
        return cls(rules, names, tuple(wanted), atoms)

    @property
    def stored(self) -> dict[str, tuple[str, ...]]:
        return {"rule": self.rule, "approximation": self.approximation}


def is_smoothed_logs(pair: Pair) -> bool:
    """Whether a pair of rule and approximation needs a density that is made from the sample."""
    return pair.rule == "logs" and pair.approximation in FROM_SAMPLE
