"""A replay's figures as text, for the page and the terminal alike."""

from collections.abc import Callable, Sequence

from planning_core.runner import Json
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


def scorecard(policies: Sequence[Json]) -> list[list[str]]:
    """A header, then a row per figure with its 95% interval."""

    def cell(own: Json, name: str) -> str:
        form: Callable[[float], str] = "{:.1%}".format if name.endswith(("extra_cost", "rate")) else amount
        width = own["intervals"][name]
        return form(own[name]) + (f" ± {form(width)}" if width else "")

    rows = [[label, *(cell(own, name) for own in policies)] for name, label in FIGURES.items()]
    return [["Figure ± 95% interval", *(own["label"] for own in policies)], *rows]


def setting(answer: Json) -> str:
    periods, draws = answer["periods"], answer["replications"]
    sure = f"{draws} draws" if draws > 1 else "five blocks of periods"
    return (
        f"{SOURCES[answer['demand']]}: {len(periods)} cycles from {periods[0]} to {periods[-1]}, each planning "
        f"{answer['horizon']} periods ahead. Intervals rest on {sure}."
    )


def finding(policies: Sequence[Json], most_extra_cost: float, most_fill_drop: float) -> str:
    """The steadiest policy that cost little and served nearly as well as the cheapest; empty without the cheapest."""
    cheapest = next((own for own in policies if own["label"] == "Cheapest"), None)
    if cheapest is None or len(policies) < 2:
        return ""
    fair = [own for own in policies if own["fill_rate"] >= cheapest["fill_rate"] - most_fill_drop]
    best = min((own for own in fair if own["executed_extra_cost"] <= most_extra_cost), key=lambda own: own["change"])
    if best["change"] >= cheapest["change"]:
        return f"No policy here avoided change for under {percent(most_extra_cost)} more cost and a like fill rate."
    extra = best["executed_extra_cost"]
    price = f"{percent(abs(extra))} {'more' if extra >= 0 else 'less'} cost"
    avoided = percent(1 - best["change"] / cheapest["change"])
    return f"{best['label']} would have avoided {avoided} of the changes, for {price}."
