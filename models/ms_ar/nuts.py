"""The Markov-switching AR as a PyMC model with the states summed out, sampled by nutpie."""

import threading
import warnings
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from chaincast.models.contract import SWITCHES, ForecastDraws, Request
from chaincast.models.design import Design, Terms
from chaincast.models.ms_ar.likelihood_op import markov_log_likelihood
from chaincast.models.ms_ar.parameters import Parameters
from chaincast.models.priors import Prior
from chaincast.models.projection import Posterior, forecast
from chaincast.models.regression import Regression
from chaincast.models.seeds import Purpose

# PyTensor advises on BLAS when it was installed by pip. This model has no matrix product.
warnings.filterwarnings("ignore", message="PyTensor could not link to a BLAS installation")

_COMPILING = threading.Lock()


def build(regression: Regression, prior: Prior, switch: str) -> pm.Model:
    """The model, with its states unordered. `coefficients` and `precision` are in the series' own units.

    NUTS moves in the regression's working coordinates, where the coefficients are nearly independent. The map to the
    coefficients that the prior is about is linear, so the posterior is the Gibbs sampler's.
    """
    coefficient_sets, variances = SWITCHES[switch]
    size = regression.design.shape[1]
    with pm.Model() as model:
        data = {name: pm.Data(name, value) for name, value in _data(regression).items()}
        working = pm.Flat("working_coefficients", shape=(coefficient_sets, size))
        precision = _precision(prior, data["least_variance"][0], variances)
        stay = pm.Beta("stay", prior.stay, prior.leave, shape=2)
        prior_law = pm.Normal.dist(0, prior.coefficient_variance**0.5)
        pm.Potential("coefficient_prior", pm.logp(prior_law, _mapped(data["prior_map"], working)).sum())
        pm.Deterministic("coefficients", _mapped(regression.user_map, working))
        pm.Deterministic("precision", precision / regression.scale**2)

        design = data["design"]
        errors = data["response"][:, None] - sum(design[:, j, None] * working[:, j] for j in range(size))
        log_densities = 0.5 * (data["observed"][:, None] * pt.log(precision / (2 * np.pi)) - precision * errors**2)
        pm.Potential("likelihood", markov_log_likelihood(log_densities, stay))
    return model


def _precision(prior: Prior, least_variance: Any, variances: int) -> Any:
    """The Gamma prior, cut off where rounding demands. The free variable is the precision of the variance beyond."""
    law = pm.Gamma.dist(prior.precision_shape, prior.precision_rate)
    free = pm.Gamma("working_precision", prior.precision_shape, prior.precision_rate, shape=variances)
    precision = free / (1 + least_variance * free)
    log_jacobian = 2 * pt.log(precision / free)
    pm.Potential("rounding", (pm.logp(law, precision) - pm.logp(law, free) + log_jacobian).sum())
    return precision


def fit(series: np.ndarray, request: Request) -> ForecastDraws:
    return forecast(series, request, sample)


def sample(design: Design, request: Request) -> Posterior:
    import nutpie  # `build` does without it

    regression = Regression.on(design, request.prior)
    with _COMPILING:
        compiled = _compiled(len(design.columns), request.prior, request.switch)
    trace = nutpie.sample(
        compiled.with_data(**_data(regression)),
        chains=request.chains,
        tune=request.burn_in,
        draws=request.draws,
        seed=int(request.seeds.sequence(Purpose.POSTERIOR, 0).generate_state(1)[0]),  # nutpie splits it by chain
        cores=1,  # origins are what runs in parallel
        save_warmup=False,
        progress_bar=False,
    )
    names = "working_coefficients", "working_precision", "stay"
    coefficients, free, stay = (np.moveaxis(trace.posterior[name].to_numpy(), (0, 1), (-2, -1)) for name in names)
    parameters = Parameters.relabelled(regression, coefficients, free / (1 + regression.least_sd**2 * free), stay)
    posterior = parameters.posterior(request, parameters.draw_last_state(request))
    return replace(posterior, diverging=trace.sample_stats["diverging"].to_numpy())


@cache
def _compiled(columns: int, prior: Prior, switch: str) -> Any:
    """The model, compiled once on stand-in data for all origins whose designs are as wide."""
    import nutpie

    stand_in = Design(np.cos(np.arange(3 * columns + 10) ** 2), Terms(lags=columns - 1))
    model = build(Regression.on(stand_in, prior), prior, switch)
    return nutpie.compile_pymc_model(model, var_names=[variable.name for variable in model.free_RVs])


def _data(regression: Regression) -> dict[str, np.ndarray]:
    """What the posterior density depends on, and so what is swapped from one origin to the next."""
    arrays = {
        "design": regression.design,
        "response": regression.response,
        "observed": regression.observed,
        "prior_map": regression.prior_map,
        "least_variance": np.array([regression.least_sd**2]),
    }
    return {name: np.array(values, float, order="C") for name, values in arrays.items()}


def _mapped(affine: Any, working: Any) -> Any:
    return (working[:, None, :] * affine[:, :-1]).sum(axis=-1) + affine[:, -1]
