"""A user's answers to what an input leaves open. Each is also a command-line flag."""

from dataclasses import dataclass, replace
from typing import Any

from chaincast.errors import ChaincastError

CHAIN, DRAW, TARGET = ROLES = "chain", "draw", "target"
NO_WEIGHTS = "none"


@dataclass(frozen=True)
class Choices:
    """Which draws to take, how they are laid out, and what they are compared with.

    Attributes:
        variable: The variable or column to score.
        group: The group of ArviZ data that holds it.
        observed: The variable or column that holds the outcomes.
        axes: The roles of a plain array's axes in order, or ``ROLE=NAME`` for a dimension or a column.
        weights: The name of the draws' weights, a source of them, or ``none``.
        log_weights: Likewise, for their logarithms.
    """

    variable: str | None = None
    group: str | None = None
    observed: str | None = None
    axes: tuple[str, ...] = ()
    weights: Any = None
    log_weights: Any = None

    def __post_init__(self) -> None:
        for flag, name in (("--variable", self.variable), ("--group", self.group), ("--observed", self.observed)):
            if name is not None and not isinstance(name, str):
                raise ChaincastError(f"{flag} takes a name, not {name!r}.")
        if self.weights is not None and self.log_weights is not None:
            raise ChaincastError("give --weights or --log-weights, not both.")
        in_order = set(self.order) <= set(ROLES) and self.order.count(DRAW) == 1 and self.order.count(CHAIN) <= 1
        by_name = not self.order and set(self.named_axes) <= {CHAIN, DRAW}
        if not by_name and (not in_order or self.named_axes):
            raise ChaincastError(
                "--axes takes the order of an array's axes, as in draw,chain,target, or the names of dimensions or "
                f"columns, as in chain=run,draw=member; not {','.join(self.axes)!r}."
            )

    @property
    def order(self) -> tuple[str, ...]:
        return tuple(axis for axis in self.axes if "=" not in axis)

    @property
    def named_axes(self) -> dict[str, str]:
        """The dimension or column that has each role."""
        return dict(axis.split("=", 1) for axis in self.axes if "=" in axis)

    @property
    def given_weights(self) -> tuple[Any, bool]:
        """What --weights or --log-weights names, or None; and whether that holds logarithms."""
        return (self.log_weights, True) if self.weights is None else (self.weights, False)

    @property
    def unweighted(self) -> "Choices":
        return replace(self, weights=NO_WEIGHTS, log_weights=None)
