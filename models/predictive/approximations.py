"""The paper's four approximations by name."""

from collections.abc import Callable, Iterator

import numpy as np

from chaincast.models.predictive.distribution import Distribution
from chaincast.models.predictive.mixture import Mixture
from chaincast.models.predictive.samples import Empirical, Gaussian, Kernel

FROM_SAMPLE: dict[str, Callable[..., Distribution]] = {"ecdf": Empirical, "kernel": Kernel, "gaussian": Gaussian}
APPROXIMATIONS = ("mixture", *FROM_SAMPLE)


def approximate(means: np.ndarray, sds: np.ndarray, sample: np.ndarray) -> Iterator[tuple[str, Distribution]]:
    """Each approximation in turn, from conditional means and sds and the predictive draws, all on the last axis."""
    yield "mixture", Mixture(means, sds)
    empirical = Empirical(sample)  # sorted once, for all three
    yield from (("ecdf", empirical), ("kernel", Kernel(empirical)), ("gaussian", Gaussian(empirical)))


def defined(approximation: str, rule: str) -> bool:
    """Whether the pair has a score at all."""
    return (approximation, rule) != ("ecdf", "logs")
