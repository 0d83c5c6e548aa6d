"""Adjustments, and items' lives, in words."""

from planning_core.plant.plant import Record
from planning_core.text import amount, percent, period_name


def adjustment_in_words(row: Record) -> str:
    """Returns, say, "Sweet: 50% more in 2027-W11. Spring offer"."""
    changes = []
    if row["factor"] is not None:
        changes.append(f"{percent(abs(row['factor'] - 1))} {'more' if row['factor'] >= 1 else 'less'}")
    if quantity := row["quantity"]:
        changes.append(f"{amount(abs(quantity))} {'more' if quantity > 0 else 'fewer'} in each period")
    first, last = period_name(row["from"]), row["to"] and period_name(row["to"])
    when = f"in {first}" if first == last else f"from {first} to {last}" if last else f"from {first} on"
    return f"{row['item'] or row['family']}: {' and '.join(changes) or 'no change'} {when}. {row['reason']}".strip()


def life_in_words(row: Record) -> str:
    """Returns when an item is on sale and what it replaces; empty for one that neither comes nor goes."""
    ends = [
        f"{word} {period_name(row[name])}"
        for word, name in (("from", "first_period"), ("until", "last_period"))
        if row[name]
    ]
    facts = [f"is on sale {' '.join(ends)}"] * bool(ends) + [f"replaces {row['replaces']}"] * bool(row["replaces"])
    return f"{row['item']} {', and '.join(facts)}." if facts else ""
