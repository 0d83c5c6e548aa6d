"""What every solver takes and gives back."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Vector = NDArray[np.float64]
Resolve = Callable[[Vector, Vector, float], "SolverResult"]  # takes lower and upper bounds, and seconds
SolverName = Literal["glpk", "highs"]


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise cost @ v + offset, with row_lower <= matrix @ v <= row_upper and lower <= v <= upper."""

    cost: Vector
    offset: float
    matrix: sparse.csr_array
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    integer: NDArray[np.bool_]

    def with_limit(self, coefficients: Vector, limit: float) -> "Program":
        """Returns the program with the further row coefficients @ v <= limit."""
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, sparse.csr_array(coefficients[None, :])], format="csr"),
            row_lower=np.append(self.row_lower, -np.inf),
            row_upper=np.append(self.row_upper, limit),
        )

    def with_fixed(self, columns: NDArray[np.intp], values: Vector) -> "Program":
        lower, upper, integer = self.lower.copy(), self.upper.copy(), self.integer.copy()
        lower[columns] = upper[columns] = values
        integer[columns] = False
        return replace(self, lower=lower, upper=upper, integer=integer)

    def relaxed(self) -> "Program":
        return replace(self, integer=np.zeros_like(self.integer))

    def check(self) -> None:
        """Raises ValueError for malformed input, on which GLPK would abort its process or call a NaN cost optimal."""
        rows, columns = self.matrix.shape
        if not (rows and columns):
            raise ValueError("the program has no rows or no columns")
        if not all(np.isfinite(part).all() for part in (self.cost, self.offset, self.matrix.data)):
            raise ValueError("the program has a coefficient that is not finite")
        for lower, upper, size in ((self.lower, self.upper, columns), (self.row_lower, self.row_upper, rows)):
            if len(lower) != size or len(upper) != size or not (lower <= upper).all():
                raise ValueError("the program has bounds that are missing or crossed")
        self.matrix.sum_duplicates()


@dataclass(frozen=True)
class SolveLimits:
    """When a solver may stop. A limit on nodes, unlike one on seconds, gives the same answer on every run."""

    seconds: float
    gap: float = 0.0
    nodes: int | None = None
    presolve: bool = True


@dataclass(frozen=True, eq=False)
class SolverResult:
    """`solved` means within the gap asked for. A `stopped` run may still hold values and a bound."""

    status: Literal["solved", "stopped", "infeasible"]
    values: Vector | None = None
    bound: float = -np.inf
    duals: Vector | None = None  # by row, for a solved linear program
    iterations: int = 0  # of the simplex method
    nodes: int = 0
