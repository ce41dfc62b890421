"""The likelihood of a two-state hidden Markov model, as a PyTensor operation with its gradient."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pytensor.tensor as pt
from pytensor.graph.basic import Apply
from pytensor.graph.op import Op
from pytensor.link.numba.dispatch import numba_funcify

from chaincast.models.ms_ar.smoother import smooth
from chaincast.models.numerics.compiler import routine


class SummedStates(Op):
    """The smoother as a PyTensor operation. One pass gives the value and both gradients, where `scan` is slow."""

    __props__ = ()

    def make_node(self, *inputs: Any) -> Apply:
        return Apply(self, [pt.as_tensor(value) for value in inputs], [pt.dscalar(), pt.dmatrix(), pt.dvector()])

    def perform(self, node: Apply, inputs: Sequence[Any], output_storage: Any) -> None:
        for cell, value in zip(output_storage, smooth(*map(np.array, inputs)), strict=True):
            cell[0] = np.asarray(value)

    def pullback(self, inputs: Sequence[Any], outputs: Sequence[Any], cotangents: Sequence[Any]) -> list[Any]:
        return [cotangents[0] * outputs[1], cotangents[0] * outputs[2]]

    def L_op(self, inputs: Sequence[Any], outputs: Sequence[Any], output_grads: Sequence[Any]) -> list[Any]:
        """What PyMC 5 calls it."""
        return self.pullback(inputs, outputs, output_grads)


@numba_funcify.register(SummedStates)
def _compile_summed_states(op: SummedStates, **_: Any) -> Callable[..., Any]:
    return routine(_summed_states)


def _summed_states(log_densities: np.ndarray, stay: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    value, by_densities, by_stay = smooth(np.ascontiguousarray(log_densities), np.ascontiguousarray(stay))
    return np.asarray(value), by_densities, by_stay


def markov_log_likelihood(log_densities: Any, stay: Any) -> Any:
    """The log likelihood, from each period's log density in each state, (period, 2), and the staying probabilities."""
    value, _, _ = SummedStates().make_node(log_densities, stay).outputs
    return value
