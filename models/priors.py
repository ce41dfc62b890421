"""The priors that every Bayesian model shares."""

from dataclasses import dataclass, fields
from numbers import Real

from chaincast.errors import ChaincastError

# Squares and products of a few such values are still floats.
_SMALLEST, _LARGEST = 1e-12, 1e12


@dataclass(frozen=True)
class Prior:
    """A model's prior, for `prior=`. The defaults are the paper's, from its Appendix E. Every field is positive.

    Attributes:
        coefficient_variance: Of the intercept and the lags' slopes, which are independent normals about 0.
        precision_shape: Of the Gamma prior on the errors' precision, in `ms-ar` and `ar`.
        precision_rate: Of the same prior.
        stay: The probability of staying in a regime of `ms-ar` is Beta(stay, leave).
        leave: See `stay`.
        residual_sd: If given, the prior follows the series' units, as `scaled` does with 4. The series is scaled to
            this residual sd, and `coefficient_variance` is that of its mean about the sample's own.
        wide_sd: Without `residual_sd`, the sd of the coefficients of seasons and predictors.
        slope_sd: With `residual_sd`, the sd of the lags' slopes.
        volatility_scale: In `ar-sv` and `robust` the log variance is a random walk. The variance of its steps is
            scaled inverse chi-squared, with this scale.
        volatility_degrees: The degrees of freedom of that law. More of them hold the variance closer to the scale.
        volatility_start_variance: Of the first log variance, about that of the least-squares residuals.

    Example:
        sticky = cc.Prior(stay=20, leave=1, residual_sd=4)
        results = cc.forecast("uk-gdp", prior=sticky, quick=True)
    """

    coefficient_variance: float = 25.0
    precision_shape: float = 3 / 2
    precision_rate: float = 0.3 / 2
    stay: float = 8.0
    leave: float = 2.0
    residual_sd: float | None = None
    wide_sd: float = 20.0  # five residual sds of US GDP growth
    slope_sd: float = 1.0  # a unit root is within one sd, and where the data are silent a forecast does not explode
    volatility_scale: float = 0.035
    volatility_degrees: float = 5.0
    volatility_start_variance: float = 4.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name == "residual_sd" and value is None:
                continue
            if isinstance(value, bool) or not isinstance(value, Real) or not _SMALLEST <= float(value) <= _LARGEST:
                raise ChaincastError(
                    f"the prior's {name} must be a positive number, from {_SMALLEST:g} to {_LARGEST:g}, not {value!r}."
                )
            object.__setattr__(self, name, float(value))


PRIOR_FIELDS = tuple(each.name for each in fields(Prior))

PRIORS = {
    "paper": Prior(),
    # The authors' R code reads the 25 of their table as a precision.
    "replication": Prior(coefficient_variance=1 / 25),
    # US GDP growth, for which the paper chose its prior, has a residual sd of about 4.
    "scaled": Prior(residual_sd=4.0),
}
