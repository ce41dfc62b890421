"""A user's model for release 0.2.0: the shared regression under a flat prior, drawn exactly."""

from itertools import repeat

import numpy as np

from chaincast.models import ForecastDraws, Request
from chaincast.models.design import Design
from chaincast.models.projection import Outlook, Posterior, forecast
from chaincast.models.seeds import Purpose


def fit(series: np.ndarray, request: Request) -> ForecastDraws:
    return forecast(series, request, sample)


def sample(design: Design, request: Request) -> Posterior:
    rows, response = design.rows[design.observed], design.response[design.observed]
    estimate, squared_errors = np.linalg.lstsq(rows, response, rcond=None)[:2]
    root = np.linalg.cholesky(np.linalg.inv(rows.T @ rows))
    streams = [request.seeds.generator(Purpose.POSTERIOR, chain) for chain in range(request.chains)]
    degrees = len(rows) - len(design.columns)
    variance = squared_errors / np.array([stream.chisquare(degrees, request.draws) for stream in streams])
    noise = np.stack([root @ stream.standard_normal((len(root), request.draws)) for stream in streams], axis=1)
    coefficients = estimate[:, None, None] + np.sqrt(variance) * noise
    return Posterior(
        future=lambda chain: repeat(Outlook(coefficients[:, chain], variance[chain])),
        parameters=dict(zip(design.names, coefficients, strict=True)) | {"variance": variance},
    )
