"""The commands for the levels above and below the master schedule. A command's docstring is its help."""

from argparse import Namespace

from planning_core.aggregate import result as answer
from planning_core.aggregate.planner import AggregateOptions
from planning_core.capacity_risk import reserve as reserving
from planning_core.cli import summaries
from planning_core.cli.experiments import options_of, runner_of
from planning_core.cli.master_schedule import plant_of, report
from planning_core.disaggregate.splitter import SplitOptions, explain_breaches, split_one
from planning_core.mps.options import Options
from planning_core.parts.hierarchy import HierarchyOptions
from planning_core.parts.result import by_hierarchy, by_mrp
from planning_core.solvers import SolverName
from planning_core.tables.updates import with_variation
from planning_core.text import amount, percent


def aggregate(given: Namespace) -> None:
    """Plan volumes by type and month."""
    plant = plant_of(given)
    found = answer.aggregate(plant, options_of(AggregateOptions, given), with_curve=given.curve)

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
    methods = (
        SplitOptions("erot", "quadratic") if given.method == "quadratic" else SplitOptions(given.method, given.items)
    )
    found = split_one(plant, given.type, given.quantity, methods)
    report(
        given,
        lambda: found,
        lambda: summaries.records(found["plan"]),
        [*plant.warnings, *explain_breaches(found["breaches"])],
    )


def parts(given: Namespace) -> None:
    """Plan products and their parts."""
    plant, options = plant_of(given), options_of(Options, given)
    if given.method == "mrp":
        found = by_mrp(plant, options, given.rule, repair=given.repair)
    else:
        solver: SolverName = "highs" if given.solver == "auto" else given.solver
        found = by_hierarchy(
            plant, HierarchyOptions(given.split, given.flexibility, given.feedback, given.rule, solver)
        )

    def summary() -> None:
        summaries.records(found["plan"])
        summaries.records([{"cost": found["cost"], **found["costs"], "backorders": found["backorders"]}])

    report(given, lambda: found, summary, [*plant.warnings, *found["notes"]])


def robust(given: Namespace) -> None:
    """Reserve capacity against uncertain demand, and judge the plan on fresh draws."""
    plant = plant_of(given) if given.variation is None else with_variation(plant_of(given), given.variation)
    with runner_of(given) as runner:
        found = reserving.robust(plant, [options_of(reserving.ReservationOptions, given)], runner)
    (plan,) = found["plans"]

    def summary() -> None:
        rows = [[name, *map(amount, own["reserved"])] for name, own in plan["resources"].items()]
        summaries.text_table([["Hours reserved", *plan["periods"]], *rows])
        summaries.records([{name: value for name, value in plan["judged"].items() if name != "costs"}])
        print(f"{plan['label']}: cost {amount(plan['cost'])}, proved to be within {percent(plan['gap'])} of the best.")

    certain = ["demand has no deviation: give an sd column, earlier forecasts with actuals, or --variation"]
    report(given, lambda: plan, summary, [*plant.warnings, *certain * (not found["deviation_from"])])
