"""Lists in which each record has rows of its own below it, under headings such as Lines/Product or Moves/Quantity."""

from collections.abc import Sequence
from typing import NamedTuple

from planning_core.files.recognition.headings import candidate_roles
from planning_core.tables import TABLES


class Moves(NamedTuple):
    """The positions of the columns that list each order's deliveries."""

    columns: list[int]
    quantity: int
    status: int
    day: int | None


def group_of(title: str) -> str:
    """Returns the first step of a heading that is a path; else an empty text."""
    return title.partition("/")[0] if "/" in title else ""


def moves_in(titles: Sequence[str]) -> Moves | None:
    """Returns the group of headings that has a quantity and a state, but no item: it is the order's own."""
    for group in dict.fromkeys(filter(None, map(group_of, titles))):
        columns = [p for p, title in enumerate(titles) if group_of(title) == group]
        roles = {role: p for p in reversed(columns) for role in candidate_roles(TABLES["work_orders"], titles[p])}
        if {"quantity", "status"} <= roles.keys() and "item" not in roles:
            return Moves(columns, roles["quantity"], roles["status"], roles.get("due"))
    return None
