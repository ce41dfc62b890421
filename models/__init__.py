"""A series to draws, one module or sub-package a model; and in `predictive`, draws to scores."""

from chaincast.models.contract import ForecastDraws, Request
from chaincast.models.priors import PRIORS, Prior
from chaincast.models.registry import MODELS, Model

__all__ = ["MODELS", "PRIORS", "ForecastDraws", "Model", "Prior", "Request"]
