"""The bill of materials, and the audit of any plan for products and parts."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from planning_core.aggregate.monthly import by_group, groups
from planning_core.plant import Flags, Floats, Indices, Plant
from planning_core.plant.arrays import shifted
from planning_core.plant.bill import Bill
from planning_core.plant.plant import aligned_to
from planning_core.plant.routes import Routes
from planning_core.schedule.costs import item_costs
from planning_core.schedule.schedule import Schedule, overtime_needed
from planning_core.schedule.stock import projected_stock
from planning_core.tables.routes import bill_of
from planning_core.tolerances import FLOAT_ERROR, SAME, ZERO


@dataclass(frozen=True, eq=False)
class BillOfMaterials:
    plant: Plant  # with all items, counted in good units
    lines: Bill
    family_setups: dict[str, float]
    checks_all_load: bool = True  # not where the master schedule chose routes and setups that MRP knows nothing of

    @property
    def is_part(self) -> Flags:
        return self.lines.is_part

    @property
    def levels(self) -> tuple[Indices, ...]:
        return self.lines.levels

    @cached_property
    def uses(self) -> sparse.csr_array:
        """The quantities by parent and part, averaged over the horizon."""
        quantity = self.lines.quantity
        return self._matrix(np.where(np.ptp(quantity, axis=1) > 0, quantity.mean(axis=1), quantity[:, 0]))

    def uses_in(self, t: int) -> sparse.csr_array:
        return self._matrix(self.lines.quantity[:, t])

    def _matrix(self, quantities: Floats) -> sparse.csr_array:
        uses = sparse.csr_array((quantities, (self.lines.parent, self.lines.part)), (self.lines.item_count,) * 2)
        uses.eliminate_zeros()
        return uses

    @cached_property
    def lead(self) -> Indices:
        return (self.plant.lead_time * self.is_part).astype(np.intp)

    def gross(self, orders: Floats) -> Floats:
        """Returns gross requirements, of shape (items, periods).

        A parent takes its parts in the period of its order.
        """
        return self.lines.usage(orders) + self.plant.demand

    def started(self, orders: Floats) -> Floats:
        """Returns what must be started for so many good units. Shapes (items, periods)."""
        starts = self.plant.starts_per_unit[:, None]
        return np.where(starts > 1, np.round(orders * starts, 6), orders)

    def arrivals(self, orders: Floats) -> Floats:
        return shifted(orders, self.lead)

    def level(self, orders: Floats) -> Floats:
        """Returns projected stock, negative where something is owed. Shape (items, periods)."""
        return np.round(projected_stock(self.plant, self.arrivals(orders) - self.lines.usage(orders)), 5) + 0.0

    def after(self, orders: Floats, came: Floats, forecast: Floats) -> "BillOfMaterials":
        """Returns the bill one period later, given that period's orders, the demand that came, and the new forecast."""
        plant, first = self.plant, np.zeros(self.plant.demand.shape)
        first[:, 0] = orders
        supply = self.arrivals(first) + plant.receipts
        stock = np.round(plant.on_hand + supply[:, 0] - self.uses_in(0).T @ orders - came, 6)
        later = replace(plant.during(1, len(plant.periods) - 1), on_hand=stock, receipts=supply[:, 1:], demand=forecast)
        return replace(self, plant=later, lines=replace(self.lines, quantity=self.lines.quantity[:, 1:]))


def bill_of_materials(plant: Plant, lots: Floats | None = None) -> BillOfMaterials:
    """Returns the bill. What a master schedule's `lots` buy of an item that is also made comes as a receipt."""
    whole = plant.with_parts
    lines = bill_of(plant.tables["bom"], whole.items, whole.periods)
    lines = replace(lines, quantity=lines.quantity * whole.starts_per_unit[lines.parent, None])
    if lots is not None and (is_bought := bought_instead(plant)).any():
        bought = plant.routes.arrivals(lots * is_bought[:, None]) * plant.is_product[:, None]
        whole = replace(whole, receipts=whole.receipts + np.nan_to_num(aligned_to(whole, plant, bought)))
    family_setups = {row["family"]: row["setup_cost"] for row in plant.tables["families"]}
    return BillOfMaterials(whole, lines, family_setups, checks_all_load=plant.is_plain)


def bought_instead(plant: Plant) -> Flags:
    """Returns the suppliers of items that are also made. Shape (routes,)."""
    routes = plant.routes
    return routes.is_supplier & routes.any_by_item(~routes.is_supplier)[routes.item]


@dataclass(frozen=True, eq=False)
class PartsAudit:
    orders: Floats  # by the period in which they are released
    level: Floats
    load: Floats
    overtime: Floats
    overload: Floats
    costs: dict[str, float]  # products, parts and overtime
    backorders: float  # of products, summed over periods
    missing: Floats  # by item and period: parts that are used before they exist

    @property
    def cost(self) -> float:
        return sum(self.costs.values())


def audit_parts(bill: BillOfMaterials, orders: Floats) -> PartsAudit:
    """Returns all that follows from the orders, of shape (items, periods).

    A family whose items have no setup costs pays the one in the families table.
    """
    plant, level, part = bill.plant, bill.level(orders), bill.is_part
    schedule, stock, owed = Schedule.of(plant, orders), np.maximum(level, 0), np.maximum(-level, 0)
    load = schedule.load
    by_item = np.sum(list(item_costs(plant, schedule, stock, owed).values()), axis=0)
    names, family = groups(plant.families)
    shared = np.array([bill.family_setups.get(name, 0.0) for name in names]) * (
        by_group(family, plant.setup_cost.sum(axis=1)) == 0
    )
    overtime = overtime_needed(load, plant.regular)
    costs = {
        name: float(by_item[rows].sum() + shared @ (by_group(family, orders * rows[:, None]) > 0).sum(axis=1))
        for name, rows in (("products", ~part), ("parts", part))
    }
    costs["overtime"] = float((plant.overtime_cost * overtime).sum())
    overload = np.maximum(overtime - plant.overtime, 0).round(4).astype(float)
    if not bill.checks_all_load:
        overload[(plant.run_time + plant.setup_time)[part].sum(axis=0) == 0] = 0
    return PartsAudit(orders, level, load, overtime, overload, costs, float(owed[~part].sum()), owed * part[:, None])


def buildable(bill: BillOfMaterials, orders: Floats, periods: int | None = None) -> Floats:
    """Returns the orders, delayed where parts or capacity are lacking. What is scarce is shared in proportion."""
    plant, found = bill.plant, np.zeros(orders.shape)
    stock, waiting, supply = plant.on_hand.copy(), np.zeros(len(orders)), plant.receipts.copy()
    for t in range(periods or orders.shape[1]):
        stock += supply[:, t]
        hours = plant.regular[:, t] + plant.overtime[:, t]
        for rows in reversed(bill.levels):
            arrives_in_time, uses = t + bill.lead[rows] < orders.shape[1], bill.uses_in(t)[rows]
            wanted = np.where(arrives_in_time, (waiting + orders[:, t])[rows], 0.0)
            lots = wanted * _least_share(uses, np.maximum(stock, 0), uses.T @ wanted)
            run, setup = plant.run_time[rows], plant.setup_time[rows]
            fits = _least_share(sparse.csr_array(run), np.maximum(hours - setup.T @ (lots > 0), 0), run.T @ lots)
            lots = np.where(lots * fits > SAME, lots * fits, 0.0)
            found[rows, t], waiting[rows] = lots, np.maximum(wanted - lots, 0)
            stock -= uses.T @ lots
            hours = hours - Schedule(Routes.one_each(run, setup), lots[:, None]).load[:, 0]
            stock[rows] += np.where(bill.lead[rows] == 0, lots, 0.0)
            supply[rows, np.minimum(t + bill.lead[rows], orders.shape[1] - 1)] += np.where(
                bill.lead[rows] > 0, lots, 0.0
            )
        stock -= plant.demand[:, t]
    return found


def _least_share(uses: sparse.csr_array, available: Floats, wanted: Floats) -> Floats:
    """Returns, for each row, the share of its quantity that its scarcest column allows."""
    share = np.divide(available, wanted, out=np.ones(len(wanted)), where=wanted > available * (1 + FLOAT_ERROR) + ZERO)
    found = np.ones(uses.shape[0])
    np.minimum.at(found, np.repeat(np.arange(len(found)), np.diff(uses.indptr)), share[uses.indices])
    return found
