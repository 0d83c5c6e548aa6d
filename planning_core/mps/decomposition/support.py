"""The constraints that the decomposition can keep."""

from planning_core.mps.model.constraints import constraint_families
from planning_core.plant import Plant

SUPPORTED = frozenset(
    {
        "stock_balances",
        "lots_need_setups",
        "lots_keep_their_sizes",
        "load_fits_capacity",
        "stock_stays_within_limits",
        "backlog_begins_at_zero_stock",
        "demand_needs_cover",
        "late_demand_waits",
        "deviations",
        "swings",
        "kept_orders_are_exact",
        "no_item_exceeds_the_worst",
        "shortage_is_peak_overdue",
        "shortfall_from_safety_stock",
    }
)


def unsupported_constraints(plant: Plant) -> list[str]:
    """Returns the names of the plant's constraints that the decomposition ignores.

    Ignoring a constraint only widens the choice of plans, so the decomposition's lower bound still holds. Its plan is
    then a starting point for the general search.
    """
    return [family.__name__ for family in constraint_families(plant) if family.__name__ not in SUPPORTED]
