"""Narrowing the list to a family, a line or a planner."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from planning_core.attention.concern import Concern, Matter
from planning_core.plant import Plant

_PLANNER = re.compile(r"planner|planer|controller|dispo|buyer|responsible|owner|planificateur", re.IGNORECASE)


class Groupings(NamedTuple):
    """The items of each family, line and planner."""

    families: dict[str, set[str]]
    lines: dict[str, set[str]]
    planners: dict[str, set[str]]


def groupings_of(plant: Plant) -> Groupings:
    """Returns them. A planner is named by a column of the items, such as Planner or MRP controller."""
    found, tables = Groupings({}, {}, {}), plant.tables
    planners = [row for row in tables["attributes"] if _PLANNER.search(row["name"])]
    sources = ((tables["items"], "family"), (tables["routings"], "resource"), (planners, "value"))
    for groups, (rows, column) in zip(found, sources, strict=True):
        for row in (row for row in rows if row[column]):
            groups.setdefault(row[column], set()).add(row["item"])
    return found


def narrowed(
    matters: Sequence[Matter], groups: Groupings, family: str | None, line: str | None, planner: str | None
) -> list[Matter]:
    """Returns the matters that touch all that is chosen, each with its cause and only the effects that do."""
    wanted = [own[name] for own, name in zip(groups, (family, line, planner), strict=True) if name]
    if not wanted:
        return list(matters)
    items = set.intersection(*wanted)

    def matches(concern: Concern) -> bool:
        if concern.item or not concern.resource:
            return concern.item in items
        return line in (None, concern.resource) and not items.isdisjoint(groups.lines.get(concern.resource, ()))

    def is_cause(concern: Concern, matter: Matter) -> bool:
        return bool(matter.reason.bottleneck) and concern.kind not in ("late-order", "short", "low-stock")

    return [
        Matter(matter.reason, [own for own in matter.concerns if matches(own) or is_cause(own, matter)])
        for matter in matters
        if any(map(matches, matter.concerns))
    ]
