"""The levels above and below the master schedule, each beside a plain way of doing the same."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

import highspy
import numpy as np
from scipy import sparse

from benchmarks.generate import generate, silver_meal
from benchmarks.process import measured, row
from data.generate import Rows, write
from planning_core import Plant, read_plant
from planning_core.aggregate.monthly import monthly
from planning_core.disaggregate.methods import FAMILY_METHODS, Members
from planning_core.disaggregate.splitter import SplitOptions, Splitter, split_one
from planning_core.parts.bom import BillOfMaterials, bill_of_materials
from planning_core.parts.mrp import mrp
from planning_core.plant import Floats
from planning_core.schedule.lot_rules import RULES
from planning_core.solvers import Program, highs

T = TypeVar("T")
# The case, the model, and the gap to prove within so many seconds.
CAPACITY = (
    ("film", "cushion", 0.01, 30),
    ("film", "stochastic", 0.02, 120),
    ("one-item", "stochastic", 0.001, 15),
    ("one-item", "regret", 0.01, 15),
    ("100-families", "stochastic", 0.01, 120),
    ("100-families", "regret", 0.01, 120),
    ("100-families-4-resources", "stochastic", 0.01, 120),
    ("100-families-4-resources", "regret", 0.01, 120),
)


def _timed(work: Callable[[], T]) -> tuple[T, str]:
    started = time.perf_counter()
    return work(), f"{time.perf_counter() - started:.2f} s"


def capacity(_: Path) -> None:
    row("Case", "Model", "Asked for", "Method", "Took", "Cost", "Proven gap", "Peak memory", header=True)
    for case, model, gap, seconds in CAPACITY:
        for method in ("ours", "printed")[: 1 if model == "regret" else 2]:
            run = measured("benchmarks.printed_capacity", method, case, model, gap, seconds)
            found = (f"{run.last['cost']:,.0f}", f"{run.last['gap']:.2%}") if run.last["cost"] else ("no plan", "none")
            asked = f"{gap:.1%} in {seconds} s"
            row(case, model, asked, method, f"{run.seconds:.1f} s", *found, f"{run.megabytes:,.0f} MB")


def split(scratch: Path) -> None:
    """One type of 10,000 items in 1,000 families, from the plant as read to the answer."""
    tables = generate(10_000, 6)
    header, *items = tables["items"]
    tables["items"] = [
        (*header, "type"),
        *((code, f"F{k % 1000}", *rest, "All") for k, (code, _, *rest) in enumerate(items)),
    ]
    write(folder := scratch / "split", tables)
    plant = read_plant(folder)
    members = Splitter(monthly(plant), SplitOptions()).members(0, plant.on_hand, 0).items
    total = float(members.lower.sum() + members.demand[:, 0].sum())
    row("Method", "Took", "Largest difference (units)", header=True)
    for name in FAMILY_METHODS:
        row(name, _timed(partial(split_one, plant, "All", total, SplitOptions(name)))[1], "")
    found, took = _timed(lambda: split_one(plant, "All", total, SplitOptions("erot", "quadratic")))
    row("quadratic", took, "")
    ours = {line["item"]: line["quantity"] for line in found.plan}
    general, took = _timed(lambda: _by_quadratic_program(total, members))
    apart = "no answer" if general is None else f"{np.abs(general - [ours.get(i, 0) for i in plant.items]).max():.3f}"
    row("quadratic, by HiGHS", took, apart)


def _by_quadratic_program(total: float, m: Members) -> Floats | None:
    wanted = m.demand[:, 0] > 0
    rate, available, size = m.demand[wanted, 0], m.available[wanted], int(wanted.sum())
    common, rest = (total + available.sum()) / rate.sum(), np.array([total - m.lower[~wanted].sum()])
    # The variables are run-out times less the common one.
    start = rate * common - available
    lower, upper = ((bound[wanted] - start) / rate for bound in (m.lower, m.upper))
    rest -= start.sum()
    program = Program(0 * rate, 0.0, sparse.csr_array(rate[None]), rest, rest, lower, upper, rate < 0)
    engine = highs.loaded(program, {"time_limit": 60.0, "qp_nullspace_limit": size})
    diagonal = np.arange(size + 1, dtype=np.int32)
    engine.passHessian(size, size, int(highspy.HessianFormat.kTriangular), diagonal, diagonal[:-1], np.ones(size))
    engine.run()
    if engine.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    found = m.lower.copy()
    found[wanted] = start + rate * engine.getSolution().col_value
    return found


def parts(scratch: Path) -> None:
    """500 products and 10,000 parts in four levels over 52 periods, from the bill to the audited orders."""
    random, tables = np.random.default_rng(0), generate(500, 52)
    header, *products = tables["items"]
    items: Rows = [(*header, "lead_time"), *((*own, 0) for own in products)]
    bom: Rows = [("parent", "part", "quantity")]
    parents = [str(own[0]) for own in products]
    for level in range(4):  # a holding cost of 1/8 is exact in binary, so both ways break ties alike
        codes = [f"L{level}-{k}" for k in range(2500)]
        items += [(code, "", 0, 0.125, "", random.integers(50, 500), 500, random.integers(3)) for code in codes]
        bom += [(parent, code, random.integers(1, 3)) for code in codes for parent in random.choice(parents, 2, False)]
        parents = codes
    write(folder := scratch / "parts", {"items": items, "bom": bom, "demand": tables["demand"]})
    plant, took = _timed(lambda: read_plant(folder))
    row("Step", "Took", "Orders that differ", header=True)
    row("Reading", took, "")
    found = {}
    for rule in RULES:
        found[rule], took = _timed(partial(_by_levels, plant, rule))
        row(rule, took, "")
    plain, took = _timed(lambda: _part_by_part(bill_of_materials(plant)))
    row("silver-meal, part by part", took, int((np.abs(plain - found["silver-meal"]) > 1e-6).sum()))


def _by_levels(plant: Plant, rule: str) -> Floats:
    return mrp(bill := bill_of_materials(plant), bill.plant.demand, rule).audit.orders


def _part_by_part(bill: BillOfMaterials) -> Floats:
    plant, orders, used_in = bill.plant, bill.plant.demand.copy(), bill.uses.T.tocsr()
    for j in np.concatenate(bill.levels[1:]):
        own, lead = slice(used_in.indptr[j], used_in.indptr[j + 1]), bill.lead[j]
        gross = used_in.data[own] @ orders[used_in.indices[own]]
        left = plant.on_hand[j] - gross[:lead].sum()
        orders[j, : len(gross) - lead] = silver_meal(
            gross[lead:], left, plant.setup_cost[j, 0], plant.holding_cost[j, 0]
        )
    return orders
