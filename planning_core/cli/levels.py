"""The commands for the levels above and below the master schedule. A command's docstring is its help."""

from argparse import Namespace

from planning_core.aggregate import answer
from planning_core.aggregate.planner import Rules
from planning_core.cli import summaries
from planning_core.cli.commands import plant_of, report
from planning_core.cli.experiments import options_of
from planning_core.disaggregate.cascade import Methods, explain_breaches, split_one
from planning_core.text import amount


def aggregate(given: Namespace) -> None:
    """Plan volumes by type and month."""
    plant = plant_of(given)
    found = answer.aggregate(plant, options_of(Rules, given), with_curve=given.curve)

    def summary() -> None:
        rows = [[name, *map(amount, own["quantity"])] for name, own in found["by_type"].items()]
        summaries.text_table([["Units to make", *found["periods"]], *rows])
        summaries.text_table(
            [["Cost", amount(found["cost"])], *([kind, amount(cost)] for kind, cost in found["costs"].items())]
        )
        for name in ("goals", "hour_worth"):
            summaries.records(found.get(name, []))
        summaries.records([{key: plan[key] for key in ("cost", "change")} for plan in found.get("curve", [])])

    report(given, lambda: found, summary, [*plant.warnings, *found["notes"], *found["faults"]])


def split(given: Namespace) -> None:
    """Split a type's quantity for the first month among its families and items."""
    plant = plant_of(given)
    methods = Methods("erot", "quadratic") if given.method == "quadratic" else Methods(given.method, given.items)
    found = split_one(plant, given.type, given.quantity, methods)
    report(
        given,
        lambda: found,
        lambda: summaries.records(found["plan"]),
        [*plant.warnings, *explain_breaches(found["breaches"])],
    )
