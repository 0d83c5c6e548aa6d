"""Each resource's whole load: the plan's lots, and the firm and started orders that it was planned around."""

from typing import NamedTuple

import numpy as np

from planning_core.plant import Floats, Plant
from planning_core.schedule.instability import differs
from planning_core.schedule.schedule import overtime_needed
from planning_core.text import amount, listing, period_name


class LineLoad(NamedTuple):
    """Shapes (resources, periods)."""

    load: Floats
    regular: Floats
    available: Floats  # with all overtime

    @classmethod
    def of(cls, plant: Plant, planned: Floats) -> "LineLoad":
        """Returns the whole load beside the whole capacity, given the load of the plan's lots."""
        regular = plant.regular + plant.firm_regular
        return cls(planned + plant.firm_load, regular, regular + plant.overtime + plant.firm_overtime)

    @property
    def overtime(self) -> Floats:
        return overtime_needed(self.load, self.regular)

    @property
    def overload(self) -> Floats:
        return np.where(differs(self.load, self.available), np.maximum(self.load - self.available, 0), 0)


def firm_overloads(plant: Plant) -> list[str]:
    """Returns a sentence for each resource and period whose firm and started orders need more than it has."""
    given, sentences = plant.firm_regular + plant.firm_overtime, []
    for r, t in np.argwhere((plant.firm_load > given) & differs(plant.firm_load, given)):
        resource, lacking = plant.resources[r], plant.firm_load[r, t] - given[r, t]
        routes = {(row["item"], row["route"] or "") for row in plant.tables["routings"] if row["resource"] == resource}
        items = {item for item, _ in routes}
        orders = [
            order.label
            for order in plant.work_orders
            if order.stands
            and order.takes_hours
            and (order.item in items if order.route is None else (order.item, order.route) in routes)
            and (max(order.period, 0) == t if order.status == "firm" else max(order.arrival, 0) == t)
        ]
        sentences.append(
            f"{resource} is overloaded by {amount(lacking)} {plant.time_unit} in "
            f"{period_name(plant.periods[t])}: firm and started orders ({listing(orders, 4)}) need "
            f"{amount(plant.firm_load[r, t])} and can have {amount(given[r, t])}. The plan counts on them all the same."
        )
    return sentences
