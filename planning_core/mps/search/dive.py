"""Relax-and-fix without branching: solve the linear relaxation, fix the clearest choices, and repeat."""

from collections.abc import Iterator

import numpy as np

from planning_core.mps.model.compiled import ModelArrays
from planning_core.mps.options import Deadline
from planning_core.plant import Indices
from planning_core.solvers import Program, SolverName, Vector, relaxation
from planning_core.tolerances import ROUNDOFF, ZERO

_MOST_ROUNDS = 150
Fixing = tuple[Indices, Vector | float, Vector | float]  # columns, with their new lower and upper bounds


def dive(solver: SolverName, arrays: ModelArrays, program: Program, deadline: Deadline) -> Vector | None:
    """Returns values with whole setups, batches and kept orders, or None at a dead end."""
    lower, upper = program.lower, program.upper
    with relaxation(solver, program) as resolve:
        values = resolve(lower, upper, deadline.left).values
        for depth in range(_MOST_ROUNDS):
            if values is None or not (fixings := list(_fixings(arrays, values, depth))):
                return values
            for columns, least, most in fixings:
                trial = lower.copy(), upper.copy()
                trial[0][columns], trial[1][columns] = (
                    np.maximum(lower[columns], least),
                    np.minimum(upper[columns], most),
                )
                if (values := resolve(*trial, deadline.left).values if deadline.left else None) is not None:
                    lower, upper = trial
                    break
    return None


def _fixings(arrays: ModelArrays, values: Vector, depth: int) -> Iterator[Fixing]:
    """Yields the bounds to try next, those that fix most first. It yields nothing once every choice is made."""
    setup, batches, kept = (arrays.read(name, values) for name in ("setup", "batches", "kept"))
    periods = np.arange(setup.shape[1])
    if (undecided := (arrays.read("make", values) > ZERO) & (setup < 1 - ROUNDOFF)).any():
        # One for each item at a time, since an item's fractional setups are alternatives to each other.
        share, columns = np.where(undecided, setup, -1.0), arrays.columns["setup"]
        several = undecided & (periods == share.argmax(axis=1)[:, None])
        several &= share >= min(np.quantile(share[several], max(0.7 - depth / 20, 0)), 0.8)
        one = columns.ravel()[[share.argmax()]]
        yield from ((columns[several], 1.0, 1.0), (one, 1.0, 1.0), (one, 0.0, 0.0))
    elif (undecided := np.abs(batches - np.rint(batches)) > ZERO).any():
        # Each item's earliest lot, since what it makes too much or too little shifts the later ones.
        first = np.where(undecided.any(axis=1), undecided.argmax(axis=1), -1)[:, None]
        settled = (periods <= first) & (arrays.columns["batches"] >= 0)  # or earlier lots would take up the rounding
        columns, counts = arrays.columns["batches"][settled], batches[settled]
        for whole in (np.rint(counts), np.ceil(counts - ZERO)):
            yield columns, whole, whole
        one, count = arrays.columns["batches"][undecided][:1], batches[undecided][:1]
        yield from ((one, np.ceil(count), np.inf), (one, 0.0, np.floor(count)))
    elif (undecided := np.abs(kept - np.rint(kept)) > ZERO).any():
        columns = arrays.columns["kept"]
        if (nearly := undecided & (kept > 0.9) & (periods == (kept * undecided).argmax(axis=1)[:, None])).any():
            yield columns[nearly], 1.0, 1.0
        yield columns[undecided], 0.0, 0.0
