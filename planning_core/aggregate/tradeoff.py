"""The aggregate plan's curve, chosen from as the master schedule's is."""

from dataclasses import dataclass

from planning_core.mps.curve import Tradeoff
from planning_core.runner import Json


@dataclass(frozen=True, eq=False)
class Alternative:
    cost: float
    total: float
    plan: Json


def tradeoff(answer: Json) -> Tradeoff[Alternative]:
    return Tradeoff(tuple(Alternative(plan["cost"], plan["change"], plan) for plan in answer.get("curve", [answer])))
