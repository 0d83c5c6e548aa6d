"""The type that each item is planned under in the aggregate plan."""

from planning_core.plant.plant import Tables

ALL_ITEMS, OTHER_ITEMS = "All items", "Other items"


def types_of(tables: Tables) -> tuple[str, ...]:
    """Returns each item's type, or else its family, or else one name for all that have neither."""
    given = [row.get("type") or row.get("family") for row in tables["items"]]
    sold = {row.get("item") for row in tables["demand"]} if any(given) and not all(given) else set()
    has_groups = any(name and row.get("item") in sold for name, row in zip(given, tables["items"], strict=True))
    is_in_use = any(row.get("type") == ALL_ITEMS for name in ("types", "volumes") for row in tables[name])
    rest = OTHER_ITEMS if has_groups and not is_in_use else ALL_ITEMS
    return tuple(name or rest for name in given)
