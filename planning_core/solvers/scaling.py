"""Rescales a program whose numbers are far from the sizes that the solvers' absolute tolerances are made for.

At quantities of 5e8 a holding cost is 1e-6, which a solver takes for 0; it then calls a dearer plan optimal. All
factors are powers of two, so scaling adds no round-off.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from planning_core.solvers.program import Program, SolverResult, Vector

# A program within these ranges is left as it is.
_ENTRIES, _USUAL_LIMIT, _USUAL_COST = (1e-6, 1e7), (0.1, 3e4), (1e-3, 1e6)
_LOG_QUANTITY, _LOG_COST = 8, 4  # what a typical value and a typical cost become, as powers of two
_SWEEPS = 12


@dataclass(frozen=True, eq=False)
class Scaling:
    """A variable is its scaled value times `columns`. Rows and the objective are multiplied by their factors."""

    columns: Vector
    rows: Vector
    objective: float

    @classmethod
    def of(cls, program: Program) -> "Scaling | None":
        """Returns the factors, or None for a program that needs none."""
        limits = _limit_sizes(program)
        entries = np.abs(program.matrix.data[program.matrix.data != 0])
        ordinary = _within(_ENTRIES, entries.min(initial=1), entries.max(initial=1))
        ordinary = ordinary and _within(_USUAL_LIMIT, _typical(limits))
        if ordinary and _within(_USUAL_COST, _typical(program.cost)):
            return None
        columns, rows = (np.ones(len(program.cost)), np.ones(len(limits))) if ordinary else _factors(program, limits)
        return cls(columns, rows, 2.0 ** (_LOG_COST - round(np.log2(_typical(program.cost * columns)))))

    def scaled(self, program: Program) -> Program:
        matrix = sparse.diags_array(self.rows) @ program.matrix @ sparse.diags_array(self.columns)
        return replace(
            program,
            cost=program.cost * self.columns * self.objective,
            offset=program.offset * self.objective,
            matrix=sparse.csr_array(matrix),
            row_lower=program.row_lower * self.rows,
            row_upper=program.row_upper * self.rows,
            lower=program.lower / self.columns,
            upper=program.upper / self.columns,
        )

    def unscaled(self, result: SolverResult) -> SolverResult:
        return replace(
            result,
            values=None if result.values is None else result.values * self.columns,
            bound=result.bound / self.objective,
            duals=None if result.duals is None else result.duals * self.rows / self.objective,
        )


def _within(limits: tuple[float, float], *values: float) -> bool:
    return all(limits[0] <= value <= limits[1] for value in values)


def _typical(values: Vector) -> float:
    """Returns the median size of the values that are not 0, or 1 if there are none."""
    sizes = np.abs(values[values != 0])
    return float(np.median(sizes)) if len(sizes) else 1.0


def _limit_sizes(program: Program) -> Vector:
    """Returns the size of each row's larger finite limit."""
    lower, upper = (np.abs(np.where(np.isfinite(side), side, 0.0)) for side in (program.row_lower, program.row_upper))
    return np.maximum(lower, upper)


def _factors(program: Program, limits: Vector) -> tuple[Vector, Vector]:
    """Returns factors for the columns and the rows.

    A variable's typical size is estimated as by Curtis and Reid: the sizes that make the terms of each row, and its
    limit, as alike as possible. A variable of at most 1, such as a setup, has the size 1.
    """
    entries, (rows, columns) = program.matrix.tocoo(), program.matrix.shape
    used = (entries.data != 0) & ((program.lower != 0) | (program.upper != 0))[entries.col]
    row, column, logs = entries.row[used], entries.col[used], np.log2(np.abs(entries.data[used]))
    is_share, has_limit = (program.upper == 1) & (program.lower >= 0), limits > 0
    log_limit = np.log2(np.where(has_limit, limits, 1.0))
    in_row, in_column = np.bincount(row, minlength=rows) + has_limit, np.bincount(column, minlength=columns)
    size = np.where(is_share, 0.0, np.log2(_typical(limits)))
    for _ in range(_SWEEPS):
        row_size = (np.bincount(row, logs + size[column], rows) + log_limit) / np.maximum(in_row, 1)
        size = np.where(is_share, 0.0, np.bincount(column, row_size[row] - logs, columns) / np.maximum(in_column, 1))
    is_scaled = ~(is_share | program.integer) & (in_column > 0)
    return 2.0 ** np.where(is_scaled, np.rint(size) - _LOG_QUANTITY, 0), 2.0 ** (_LOG_QUANTITY - np.rint(row_size))
