"""A replay's figures as text, for the page and the terminal alike."""

from collections.abc import Callable, Sequence

from planning_core.replay.policy import Policy
from planning_core.replay.result import PolicyFigures, ReplayedPolicy, ReplayScope
from planning_core.text import amount, listing, percent

SOURCES = {
    "forecasts": "Earlier forecasts and actuals",
    "forecaster": "Actuals, forecast as on the Forecast page",
    "smoothing": "Actuals, forecast by smoothing",
    "noise": "Noise around the forecast",
}
FIGURES = {
    "orders_touched": "Orders touched",
    "like_extra_cost": "Extra cost at like service",
    "added_safety_stock": "Safety stock added for that (units)",
    "executed_cost": "Executed cost",
    "executed_extra_cost": "Extra cost, executed",
    "planned_extra_cost": "Extra cost, planned",
    "fill_rate": "Fill rate",
    "stock_value": "Average stock value",
    "write_off_value": "Written off in a cycle",
    "change": "Change (units)",
    "I": "Unevenness, worst item (Herrera's I)",
    "NG": "Change to all earlier plans, worst item (NG)",
    "NL": "The same, in the first period (NL)",
}
_SIMILAR = 2.0  # the factor within which a replayed policy's plans cost as much extra as a given plan
_SMALL_EXTRA = 0.002


def scorecard(policies: Sequence[PolicyFigures]) -> list[list[str]]:
    """Returns a header, then a row per figure with its 95% interval."""

    def cell(policy: PolicyFigures, name: str) -> str:
        form: Callable[[float], str] = "{:z.1%}".format if name.endswith(("extra_cost", "rate")) else amount
        width = policy.intervals[name]
        if width and width >= 10:
            form = "{:,.0f}".format
        return form(policy.figure(name)) + (f" ± {form(width)}" if width else "")

    rows = [
        [label, *(cell(policy, name) for policy in policies)]
        for name, label in FIGURES.items()
        if not name.endswith("_value") or any(policy.figure(name) for policy in policies)
    ]
    return [["Figure ± 95% interval", *(policy.label for policy in policies)], *rows]


def scope_sentence(scope: ReplayScope) -> str:
    periods, draws = scope.periods, scope.replications
    sure = f"{draws} draws" if scope.demand == "noise" else f"the real history and {draws - 1} resampled from it"
    return (
        f"{SOURCES[scope.demand]}: {len(periods)} cycles from {periods[0]} to {periods[-1]}, each planning "
        f"{scope.horizon} periods ahead. Intervals rest on {sure if draws > 1 else 'five blocks of periods'}."
    )


def best_policy_sentence(policies: Sequence[ReplayedPolicy], most_extra_cost: float) -> str:
    """Returns a sentence on the steadiest policy within the limit; an empty text if it was the only one."""
    if len(policies) < 2:
        return ""
    within = [policy for policy in policies if policy.like_extra_cost <= most_extra_cost and policy.orders_avoided > 0]
    if not within:
        return f"No policy here touched fewer orders for under {percent(most_extra_cost)} more cost at like service."
    best = max(within, key=lambda policy: policy.orders_avoided)
    sentence = f"{best.label} would have touched {_effect(best)}."
    alike = [other.label for other in policies if other.policy in set(best.alike_in_cost) & set(best.alike_in_orders)]
    if alike:
        return f"{sentence} This replay cannot tell it from {listing(alike, 3)}."
    if any(policy.label == "Cheapest" and policy.policy in best.alike_in_cost for policy in policies):
        return f"{sentence} Its cost cannot be told from the cheapest policy's."
    return sentence


def over_time_sentence(replayed: Sequence[PolicyFigures], choice: Policy, extra_cost: float) -> str:
    """Returns what choosing like this in every cycle is likely to cost, from the replayed policy that is most alike.

    Prices under the same measure are compared as such, and anything else by what its plans cost extra.
    """

    by_epsilon = choice.epsilon is not None

    def distance(policy: PolicyFigures) -> float:
        rule = Policy.parse(policy.policy)
        if rule.measure == choice.measure and rule.price and choice.price:
            return max(rule.price / choice.price, choice.price / rule.price)
        low, high = sorted((policy.planned_extra_cost + _SMALL_EXTRA, extra_cost + _SMALL_EXTRA))
        return high / low if low > 0 else _SIMILAR

    rules = [(policy, Policy.parse(policy.policy)) for policy in replayed]
    alike = [
        p
        for p, rule in rules
        if rule.trades and rule.frozen == choice.frozen and (rule.epsilon is not None) == by_epsilon
    ]
    if alike and distance(nearest := min(alike, key=distance)) < _SIMILAR:
        return f"Over time: in the last replay, plans like this ({nearest.label}) touched {_effect(nearest)}."
    if by_epsilon:
        return "ε is granted afresh each cycle, so over time it can cost more than it says. Replay measures that."
    return "Replay measures what choosing like this costs over time."


def _effect(policy: PolicyFigures) -> str:
    def with_interval(name: str, more: str, less: str) -> str:
        value, width = policy.figure(name), policy.intervals[name]
        return f"{percent(abs(value))}{f' ± {percent(width)}' if width else ''} {more if value >= 0 else less}"

    orders, cost = with_interval("orders_avoided", "fewer", "more"), with_interval("like_extra_cost", "more", "less")
    return f"{orders} orders, for {cost} cost at like service"
