"""A prior as text, `NAME[field=value,...]`, which is how flags, brackets, tables and `run.json` all spell it."""

from collections.abc import Mapping
from dataclasses import replace

from chaincast.errors import blaming
from chaincast.models import PRIORS, Prior
from chaincast.models.priors import PRIOR_FIELDS
from chaincast.pipelines import brackets
from chaincast.pipelines.validation import choice, real


def checked_prior(given: object) -> str:
    """The text of a `Prior`, of a name, or of a name with fields in brackets."""
    if isinstance(given, Prior):
        name = next((name for name, prior in PRIORS.items() if prior == given), None)
        name = name or ("paper" if given.residual_sd is None else "scaled")
        return _text(
            name, {field: value for field, value in vars(given).items() if value != getattr(PRIORS[name], field)}
        )
    choice(brackets.name_of(given) if isinstance(given, str) else given, "--prior", PRIORS)
    with blaming("--prior"):
        return with_fields(str(given), {})


def checked_fields(typed: Mapping[str, object]) -> dict[str, float]:
    fields = {name: real(value, f"the prior's {name}") for name, value in typed.items()}
    Prior(**fields)
    return fields


def with_fields(text: str, fields: Mapping[str, float]) -> str:
    """The text of a prior with these fields changed too."""
    return _text(brackets.name_of(text), changed_fields(text) | dict(fields))


def changed_fields(text: str) -> dict[str, float]:
    return checked_fields(brackets.parse_model(text, PRIOR_FIELDS).options)


def prior_of(text: str) -> Prior:
    return replace(PRIORS[brackets.name_of(text)], **changed_fields(text))


def _text(name: str, fields: Mapping[str, float]) -> str:
    spelt = [f"{field.replace('_', '-')}={repr(value).removesuffix('.0')}" for field, value in fields.items()]
    return f"{name}[{','.join(spelt)}]" if spelt else name
