"""All that items do, and what they share, as one vector. Every criterion and every linking row is linear in it."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from planning_core.plant import Floats, Indices, Plant
from planning_core.schedule.expiry import may_waste

Block = Literal[
    "lot", "runs", "paid", "carried", "through",
    "arrived", "owed", "lack", "behind", "used", "change", "turn", "opens",
    "overtime", "part_lack", "wasted", "also_owed", "changeover", "disturbed", "short", "swing", "worst",
]  # fmt: skip
OF_LOTS: tuple[Block, ...] = ("lot", "runs", "paid", "carried", "through")
OF_STOCK: tuple[Block, ...] = ("arrived", "owed", "lack", "behind")
# A peak has no upper limit, and is at least each of some rows. One that is in the rows of another comes after it.
PEAKS: tuple[Block, ...] = ("worst", "swing", "short", "disturbed", "changeover")
SHARED = -1  # the owner of what belongs to no item


class Activities:
    """Where each block lies in the vector. Unless stated, a block has a column for each period.

    `arrived` is an item's cumulative good units, and `used` what a line of the bill has taken so far. `owed`, `lack`
    and `behind` are how far `arrived` lies below demand, safety stock and echelon demand.

    Each item owns its activities. So does each line with a matrix: its `turn`s from family to family, and the family
    that a period `opens` in.
    """

    def __init__(self, plant: Plant) -> None:
        (items, periods), routes = plant.demand.shape, plant.routes
        each_item, resources = np.arange(items), np.full(len(plant.resources), SHARED)
        of_waste = np.full(items * may_waste(plant).any(), SHARED)
        self.owners, families = items + len(routes.matrices), routes.matrices.nothing
        each_line = np.arange(items, self.owners)
        owners: dict[Block, Indices] = {
            **dict.fromkeys(OF_LOTS, routes.item),
            **dict.fromkeys(OF_STOCK, each_item),
            "used": plant.bill.parent,
            "change": each_item,  # one column: the item's instability
            "turn": np.repeat(each_line, (families + 1) * families),
            "opens": np.repeat(each_line, families),
            "overtime": resources,
            "part_lack": np.full(items * plant.plans_parts, SHARED),
            "wasted": of_waste,  # so far
            "also_owed": of_waste,  # for that
            "changeover": np.full(len(routes.changeovers), SHARED),
            "disturbed": resources,  # something is set up on it
            "short": np.full(items, SHARED),  # one column
            "swing": np.full(items, SHARED),
            "worst": np.full(1, SHARED),  # one column
        }
        self._shapes = {
            name: (len(rows), 1 if name in ("change", "short", "worst") else periods) for name, rows in owners.items()
        }
        self.owner = np.concatenate([np.repeat(rows, self._shapes[name][1]) for name, rows in owners.items()])
        ends = np.cumsum([rows * columns for rows, columns in self._shapes.values()]).tolist()
        self.at = {name: slice(start, end) for name, start, end in zip(owners, [0, *ends[:-1]], ends, strict=True)}
        self.size, self.periods = ends[-1], periods

    def of(self, vector: Floats, name: Block) -> Floats:
        """Returns a view of a vector's block, in its own shape."""
        return vector[self.at[name]].reshape(self._shapes[name])

    def vector(self, **blocks: ArrayLike) -> Floats:
        vector = np.zeros(self.size)
        for name, values in blocks.items():
            self.of(vector, name)[:] = values  # type: ignore[arg-type]
        return vector

    def rows(self, name: Block, across: ArrayLike | sparse.sparray, periods: Floats | None = None) -> sparse.csr_array:
        """Returns a row for each row of `across` and each period, which sums a block's rows with those factors.

        `periods` has the factors of the block's columns for each period; by default, each takes its own.
        """
        periods = np.eye(self.periods) if periods is None else periods
        return self.placed(name, sparse.kron(sparse.csr_array(across), sparse.csr_array(periods), format="csr"))

    def placed(self, name: Block, matrix: sparse.csr_array) -> sparse.csr_array:
        """Returns rows over one block as rows over the whole vector."""
        entries = (matrix.data.astype(float), matrix.indices + self.at[name].start, matrix.indptr)
        return sparse.csr_array(entries, shape=(matrix.shape[0], self.size))
