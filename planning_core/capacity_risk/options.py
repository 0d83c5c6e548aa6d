"""The options of one reservation, and the set that the dashboard compares."""

from dataclasses import dataclass, replace
from typing import Literal, get_args

from planning_core.mps.options import Options, Solver
from planning_core.plant import ProblemLog
from planning_core.solvers import SolverName

ReservationModelName = Literal["deterministic", "stochastic", "regret", "cushion"]


@dataclass(frozen=True)
class ReservationOptions:
    model: ReservationModelName = "cushion"
    service_level: float | None = None
    eta: float = 1.0  # the weight of the worst regret
    mean_weight: float = 1.0  # the paper's λ, which is no price of change
    scenarios: int | None = None
    draws: int = 100
    seed: int = 0
    solver: Solver = "auto"
    gap: float = 1e-3
    time_limit: float = 60.0

    def __post_init__(self) -> None:
        Options("change", self.solver, self.gap, self.time_limit)
        log = ProblemLog()
        if self.model not in get_args(ReservationModelName):
            log.error("model", f"'{self.model}' is not one of {', '.join(get_args(ReservationModelName))}")
        ranges = {"service_level": (0.5, 0.99999), "eta": (0, 1e6), "mean_weight": (0, 1e6), "scenarios": (1, 2000)}
        for name, (low, high) in {**ranges, "draws": (2, 10_000), "seed": (0, 2**32)}.items():
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                log.error(name.replace("_", " "), f"{value} is not from {low:g} to {high:,g}")
        if not self.eta + self.mean_weight:
            log.error("eta", "it and the mean weight cannot both be 0")
        log.raise_errors()

    @property
    def label(self) -> str:
        detail = {"cushion": f" {100 * (self.service_level or 0):g}%", "regret": f", η = {self.eta:g}"}
        return self.model.capitalize() + detail.get(self.model, "")

    @property
    def chosen_solver(self) -> SolverName:
        return self.solver if self.solver != "auto" else "highs"


def compared_options(base: ReservationOptions, *, with_scenarios: bool) -> tuple[ReservationOptions, ...]:
    """Returns the options of the plans to compare, the deterministic one first."""
    levels = sorted({0.8, 0.9, 0.95, 0.99, base.service_level or 0.95})
    plans = [replace(base, model="deterministic")]
    plans += [replace(base, model="cushion", service_level=level) for level in levels]
    if with_scenarios:
        plans.append(replace(base, model="stochastic"))
        plans += [replace(base, model="regret", eta=base.eta * factor) for factor in (0.25, 1, 4)]
    return tuple(plans)
