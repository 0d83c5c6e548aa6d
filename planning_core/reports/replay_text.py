"""A replay's figures as text, for the page and the terminal alike."""

from collections.abc import Callable, Sequence

from planning_core.replay.result import PolicyFigures, ReplayScope
from planning_core.text import amount, percent

SOURCES = {
    "forecasts": "Earlier forecasts and actuals",
    "smoothing": "Actuals, forecast by smoothing",
    "noise": "Noise around the forecast",
}
FIGURES = {
    "executed_cost": "Executed cost",
    "executed_extra_cost": "Extra cost, executed",
    "planned_extra_cost": "Extra cost, planned",
    "fill_rate": "Fill rate",
    "stock": "Average stock (units)",
    "change": "Change (units)",
    "orders_touched": "Orders touched per cycle",
    "I": "Index I (units)",
    "NG": "Index NG",
    "NL": "Index NL",
}


def scorecard(policies: Sequence[PolicyFigures]) -> list[list[str]]:
    """Returns a header, then a row per figure with its 95% interval."""

    def cell(policy: PolicyFigures, name: str) -> str:
        form: Callable[[float], str] = "{:.1%}".format if name.endswith(("extra_cost", "rate")) else amount
        width = policy.intervals[name]
        return form(policy.figure(name)) + (f" ± {form(width)}" if width else "")

    rows = [[label, *(cell(policy, name) for policy in policies)] for name, label in FIGURES.items()]
    return [["Figure ± 95% interval", *(policy.label for policy in policies)], *rows]


def scope_sentence(scope: ReplayScope) -> str:
    periods, draws = scope.periods, scope.replications
    sure = f"{draws} draws" if draws > 1 else "five blocks of periods"
    return (
        f"{SOURCES[scope.demand]}: {len(periods)} cycles from {periods[0]} to {periods[-1]}, each planning "
        f"{scope.horizon} periods ahead. Intervals rest on {sure}."
    )


def best_policy_sentence(policies: Sequence[PolicyFigures], most_extra_cost: float, most_fill_drop: float) -> str:
    """Returns a sentence on the steadiest policy within the limits; an empty text if the cheapest was not replayed."""
    cheapest = next((policy for policy in policies if policy.label == "Cheapest"), None)
    if cheapest is None or len(policies) < 2:
        return ""
    fair = [policy for policy in policies if policy.fill_rate >= cheapest.fill_rate - most_fill_drop]
    best = min(
        (policy for policy in fair if policy.executed_extra_cost <= most_extra_cost),
        key=lambda policy: policy.instability["change"],
    )
    if best.instability["change"] >= cheapest.instability["change"]:
        return f"No policy here avoided change for under {percent(most_extra_cost)} more cost and a like fill rate."
    extra = best.executed_extra_cost
    price = f"{percent(abs(extra))} {'more' if extra >= 0 else 'less'} cost"
    avoided = percent(1 - best.instability["change"] / cheapest.instability["change"])
    return f"{best.label} would have avoided {avoided} of the changes, for {price}."
