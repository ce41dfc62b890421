"""The priors that every Bayesian model shares."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Prior:
    """Hyperparameters; the defaults are those of the paper's Appendix E.

    The uncentred intercept and slopes are independent N(0, coefficient_variance). A precision is
    Gamma(precision_shape, precision_rate), and the probability of staying in a state is Beta(stay, leave).
    With `residual_sd` set, all this applies to the series shifted to mean 0 and scaled to that least-squares residual.
    """

    coefficient_variance: float = 25.0
    precision_shape: float = 3 / 2
    precision_rate: float = 0.3 / 2
    stay: float = 8.0
    leave: float = 2.0
    residual_sd: float | None = None


PRIORS = {
    "paper": Prior(),
    # The authors' R code reads the 25 of their table as a precision.
    "replication": Prior(coefficient_variance=1 / 25),
    # US GDP growth, for which the paper chose its prior, has a residual sd of about 4.
    "scaled": Prior(residual_sd=4.0),
}
