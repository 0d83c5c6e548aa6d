"""The commands for the levels above and below the master schedule. A command's docstring is its help."""

from argparse import Namespace

from planning_core.aggregate import solve as aggregate_level
from planning_core.aggregate.options import AggregateOptions
from planning_core.capacity_risk.options import ReservationOptions
from planning_core.capacity_risk.reserve import compare_reservations
from planning_core.cli import summaries
from planning_core.cli.inputs import options_of, plant_of, runner_of
from planning_core.cli.output import print_result
from planning_core.disaggregate.result import explain_breaches
from planning_core.disaggregate.splitter import SplitOptions, split_one
from planning_core.mps.options import Options
from planning_core.parts.hierarchy import HierarchyOptions
from planning_core.parts.result import by_hierarchy, by_mrp
from planning_core.serialisation import plain_data
from planning_core.solvers import SolverName
from planning_core.tables.ignored_rules import ignored_rules
from planning_core.tables.updates import with_variation
from planning_core.text import amount, percent


def aggregate(given: Namespace) -> None:
    """Plan volumes by type and month."""
    plant = plant_of(given)
    result = aggregate_level.aggregate(plant, options_of(AggregateOptions, given), with_curve=given.curve)

    def summary() -> None:
        volumes = [[name, *map(amount, record.quantity)] for name, record in result.by_type.items()]
        summaries.text_table([["Units to make", *result.periods], *volumes])
        costs = [[kind, amount(cost)] for kind, cost in result.costs.items()]
        summaries.text_table([["Cost", amount(result.cost)], *costs])
        summaries.records(plain_data(result.goals or result.hour_worth or []))
        summaries.records([{"cost": plan.cost, "change": plan.change} for plan in result.curve or []])

    print_result(
        given,
        lambda: result,
        summary,
        [*plant.warnings, *result.notes, *result.faults, *ignored_rules(plant, "The aggregate plan")],
    )


def split(given: Namespace) -> None:
    """Split a type's quantity for the first month among its families and items."""
    plant = plant_of(given)
    if given.method == "quadratic":
        options = SplitOptions("erot", "quadratic")
    else:
        options = SplitOptions(given.method, given.items)
    result = split_one(plant, given.type, given.quantity, options)
    warnings = [*plant.warnings, *explain_breaches(result.breaches), *ignored_rules(plant, "The split into items")]
    print_result(given, lambda: result, lambda: summaries.records(result.plan), warnings)


def parts(given: Namespace) -> None:
    """Plan products and their parts."""
    plant, options = plant_of(given), options_of(Options, given)
    if given.method == "mrp":
        result = by_mrp(plant, options, given.rule, repair=given.repair)
    else:
        solver: SolverName = "highs" if given.solver == "auto" else given.solver
        hierarchy = HierarchyOptions(given.split, given.flexibility, given.feedback, given.rule, solver)
        result = by_hierarchy(plant, hierarchy)

    def summary() -> None:
        summaries.records(result.plan)
        summaries.records([{"cost": result.cost, **result.costs, "backorders": result.backorders}])

    print_result(given, lambda: result, summary, [*plant.warnings, *result.notes])


def robust(given: Namespace) -> None:
    """Reserve capacity against uncertain demand, and judge the plan on fresh draws."""
    plant = plant_of(given) if given.variation is None else with_variation(plant_of(given), given.variation)
    with runner_of(given) as runner:
        result = compare_reservations(plant, [options_of(ReservationOptions, given)], runner)
    (plan,) = result.plans

    def summary() -> None:
        rows = [[name, *map(amount, hours.reserved)] for name, hours in plan.resources.items()]
        summaries.text_table([["Hours reserved", *plan.periods], *rows])
        summaries.records([{name: value for name, value in plain_data(plan.judged).items() if name != "costs"}])
        print(f"{plan.label}: cost {amount(plan.cost)}, proved to be within {percent(plan.gap)} of the best.")

    warnings = [*plant.warnings, *ignored_rules(plant, "Capacity risk")]
    if not result.deviation_from:
        warnings.append("demand has no deviation: give an sd column, earlier forecasts with actuals, or --variation")
    print_result(given, lambda: plan, summary, warnings)
