"""The four models, each judged on fresh demand, as JSON; and what a plan hands to the master schedule."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from statistics import NormalDist
from typing import Literal, get_args

import numpy as np

from planning_core.aggregate.monthly import by_group
from planning_core.capacity_risk.flow_shop import FlowShop, flow_shop_of, fresh_draws, scenarios
from planning_core.capacity_risk.perfect_information import MOST_SETUPS, in_hindsight
from planning_core.capacity_risk.recourse import Recourse, violations
from planning_core.capacity_risk.search import Benders, ReservationSolution, for_one_demand, reserving_model
from planning_core.mps.options import Options, Solver
from planning_core.plant import Floats, Plant, ProblemLog
from planning_core.plant.deviation import deviation
from planning_core.plant.numbers import read_number
from planning_core.runner import Json, Runner
from planning_core.solvers import SolveLimits, SolverName
from planning_core.tables import TABLES, Sheet, to_sheet
from planning_core.text import money
from planning_core.tolerances import MIN_DIVISOR, ROUNDOFF, SAME

ModelName = Literal["deterministic", "stochastic", "regret", "cushion"]
_CHUNK, _SHARING_A_TREE = 30, 365  # scenarios in one run


@dataclass(frozen=True)
class ReservationOptions:
    model: ModelName = "cushion"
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
        if self.model not in get_args(ModelName):
            log.error("model", f"'{self.model}' is not one of {', '.join(get_args(ModelName))}")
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


def ideal_costs(shop: FlowShop, demands: Floats, options: ReservationOptions, seconds: float) -> Json:
    """Each scenario's least cost had it been known, and a bound on that."""
    if rough := shop.averaged():
        return ideal_costs(rough, demands, options, seconds) | {"bounds": [0.0] * len(demands)}
    costs, bounds = in_hindsight(shop, demands, options.chosen_solver, SolveLimits(seconds, options.gap / 4))
    return {"costs": costs.tolist(), "bounds": bounds.tolist()}


def reserve(shop: FlowShop, options: ReservationOptions, ideal: Json | None = None) -> Json:
    solver, effort = options.chosen_solver, SolveLimits(0.8 * options.time_limit, options.gap)
    cushion = NormalDist().inv_cdf(options.service_level or 0.95) * shop.sd * (options.model == "cushion")
    about: Json = {}
    rough = shop.averaged()
    effort = replace(effort, seconds=effort.seconds * (0.6 if rough else 1))

    def one_path(shop: FlowShop, guide: ReservationSolution | None = None) -> ReservationSolution:
        model = reserving_model(shop, shop.demand, shop.demand, cushion)
        return for_one_demand(shop, model, shop.demand, solver, effort, guide.reservation if guide else None)

    if options.model in ("deterministic", "cushion"):
        found = one_path(shop, one_path(rough) if rough else None)
    else:
        tree = scenarios(shop, options.scenarios, options.seed)
        aim = ((options.mean_weight, options.eta), np.array(ideal["costs"])) if ideal else ((1.0, 0.0), None)
        found, about = Benders(rough or shop, tree, solver, *aim).solve(effort), {"scenarios": len(tree.chance)}
        if rough:
            exact = Benders(shop, tree, solver, *aim)
            found = replace(exact.judge(found.reservation), bound=exact.relaxed_bound())
    if ideal and found.regret is not None:  # the ideal costs are themselves proved only so far
        doubt = np.array(ideal["costs"]) - ideal["bounds"]
        worst = max(float(found.regret.max()), 0)
        about |= {"worst_regret": worst, "least_regret": float(found.regret.min())}
        found = replace(found, value=found.value + options.eta * (max(float((found.regret + doubt).max()), 0) - worst))
    status = "optimal" if found.gap <= options.gap * (1 + SAME) + ROUNDOFF else "feasible"
    head = {"model": options.model, "label": options.label, "status": status, "gap": found.gap, "cost": found.cost}
    return {**head, **about, **_judged(shop, found, cushion, options)}


def _judged(shop: FlowShop, found: ReservationSolution, cushion: Floats, options: ReservationOptions) -> Json:
    reservation, recourse = found.reservation.with_idle_time(shop), Recourse(shop, options.chosen_solver)
    draws = fresh_draws(shop, options.draws if shop.sd.any() else 2, options.seed)
    outcomes = recourse.outcomes(recourse.links(reservation), np.concatenate([shop.demand[None], draws]))
    costs, lost = reservation.cost(shop) + outcomes.costs[1:].sum(axis=1), outcomes.lost[1:]
    reserved, worst = shop.by_period(reservation.hours.sum(axis=0)), np.sort(costs)[-max(len(costs) // 20, 1) :]
    # The mean load, laid over the reservation in proportion, leaves the cushion.
    needed, held = (
        by_group(shop.family, outcomes.make[0].sum(axis=1)[:, None] * shop.run_time),
        reservation.hours.sum(axis=2),
    )
    load = shop.by_period(
        (reservation.hours * np.minimum(needed / np.maximum(held, MIN_DIVISOR), 1)[:, :, None]).sum(axis=0)
    )
    lines = {
        "reserved": reserved,
        "cushion": reserved - load,
        "overtime": shop.by_period(reservation.overtime(shop)),
        "regular": shop.by_period(shop.regular),
    }
    safety = cushion.mean(axis=1) if options.model == "cushion" else outcomes.stock[1:].mean(axis=0).min(axis=1)
    return {
        "violations": violations(shop, reservation),
        "judged": {
            "mean": float(costs.mean()),
            "deviation": float(costs.std(ddof=1)),
            "worst_twentieth": float(worst.mean()),
            "worst": float(costs.max()),
            "fill_rate": float(1 - lost.sum() / max(draws.sum(), MIN_DIVISOR)),
            "service_level": float((lost < 1e-4).mean()),
            "costs": costs.tolist(),
        },
        "periods": shop.periods,
        "resources": {
            name: {"stage": int(shop.stage[r]) + 1, **{key: values[r].tolist() for key, values in lines.items()}}
            for r, name in enumerate(shop.resources)
        },
        "safety_stock": {
            item: round(float(units), 3) for item, units in zip(shop.items, safety, strict=True) if units > 1e-3
        },
        "reservations": [
            {
                "family": shop.families[k],
                "resource": shop.resources[r],
                "period": shop.periods[t // shop.steps],
                "sub_period": t % shop.steps + 1,
                "hours": float(reservation.hours[k, r, t]),
            }
            for k, r, t in np.argwhere(reservation.hours > SAME).tolist()
        ],
    }


def reserve_all(shop: FlowShop, plans: Sequence[ReservationOptions], runner: Runner) -> list[Json]:
    """Regret models share their scenarios' ideal costs, which take half of the first one's time."""
    ideal = None
    if first := next((own for own in plans if own.model == "regret"), None):
        demands = scenarios(shop, first.scenarios, first.seed).demand
        alone = min(max(runner.workers, len(demands) // _CHUNK), len(demands))
        sharing = -(-len(demands) // _SHARING_A_TREE)
        chunks = np.array_split(demands, sharing if shop.setup_cost.size <= MOST_SETUPS else alone)
        seconds = 0.45 * first.time_limit / -(-len(chunks) // runner.workers)
        runner.expect(len(chunks) + len(plans))
        found = runner.map(ideal_costs, [(shop, chunk, first, seconds) for chunk in chunks])
        ideal = {key: [value for own in found for value in own[key]] for key in ("costs", "bounds")}
    calls = [
        (shop, replace(own, time_limit=own.time_limit / 2), ideal) if own.model == "regret" else (shop, own)
        for own in plans
    ]
    return runner.map(reserve, calls)


def robust(plant: Plant, plans: Sequence[ReservationOptions], runner: Runner) -> Json:
    usual, source = read_number(plant.settings["service_level"]), deviation(plant)[1]
    plans = [replace(own, service_level=own.service_level or usual) for own in plans]
    return {"deviation_from": source, "plans": reserve_all(flow_shop_of(plant), plans, runner)}


def sweep(base: ReservationOptions, *, with_scenarios: bool) -> list[Json]:
    """The plans that the page compares, as questions."""
    levels = sorted({0.8, 0.9, 0.95, 0.99, base.service_level or 0.95})
    plans = [
        replace(base, model="deterministic"),
        *(replace(base, model="cushion", service_level=level) for level in levels),
    ]
    if with_scenarios:
        plans += [
            replace(base, model="stochastic"),
            *(replace(base, model="regret", eta=base.eta * k) for k in (0.25, 1, 4)),
        ]
    return list(map(asdict, plans))


def finding(plans: Sequence[Json], currency: str) -> str:
    """The first plan is the deterministic one."""
    plain, best = plans[0]["judged"], min(plans, key=lambda own: own["judged"]["mean"])
    met = f"meets {best['judged']['fill_rate']:.2%} of demand"
    if best is plans[0]:
        return f"Reserving for the forecast alone is cheapest on average, and {met}."
    saving = money(plain["mean"] - best["judged"]["mean"], currency)
    return f"{best['label']} saves {saving} on average against reserving for the forecast alone, and {met}."


def handed_tables(plan: Json) -> dict[str, Sheet]:
    overtime = [
        {"resource": name, "period": period, "overtime": round(hours, 4)}
        for name, own in plan["resources"].items()
        for period, hours in zip(plan["periods"], own["overtime"], strict=True)
    ]
    stocks = [{"item": item, "safety_stock": units} for item, units in plan["safety_stock"].items()]
    return {"reserves": to_sheet(TABLES["reserves"], overtime), "cushions": to_sheet(TABLES["cushions"], stocks)}
