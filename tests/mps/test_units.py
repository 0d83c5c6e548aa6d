"""The units of quantity, time and money change no answer, and no proof."""

import pytest

from planning_core import solve
from planning_core.tables import build_plant, to_sheets
from tests.plants import plant_of, random_tables

QUANTITIES = ("quantity", "on_hand", "safety_stock", "max_stock", "min_lot", "lot_multiple")


def in_other_units(plant, quantity, time, money):
    factors = dict.fromkeys(QUANTITIES, quantity) | dict.fromkeys(("setup_time", "regular", "overtime"), time)
    factors |= dict.fromkeys(("unit_cost", "holding_cost", "backlog_cost"), money / quantity)
    factors |= {"setup_cost": money, "run_time": time / quantity, "overtime_cost": money / time}
    tables = {
        name: [
            {key: value * factors[key] if value and key in factors else value for key, value in row.items()}
            for row in rows
        ]
        for name, rows in plant.tables.items()
    }
    tables["settings"] = [
        {**row, "value": str(float(row["value"]) * quantity)} if row["name"] == "order_weight" else row
        for row in tables["settings"]
    ]
    return build_plant(to_sheets(tables))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    ("quantity", "time", "money"),
    [(1e7, 1, 1), (1e4, 3600, 1e-2), (1e-2, 1e-3, 1e6), (1, 1e6, 1e9), (1e8, 1e-2, 1e3)],
)
def test_other_units_give_the_same_optimum(solver, seed, quantity, time, money):
    plant = plant_of(**random_tables(seed, 3, 5, most=40))
    usual = solve(plant, lambda_=0.5, solver=solver)
    other = solve(in_other_units(plant, quantity, time, money), lambda_=0.5 * money / quantity, solver=solver)
    assert (usual.status, other.status) == ("optimal", "optimal")
    assert other.shortage / quantity == pytest.approx(usual.shortage, abs=1e-4)
    assert other.cost / money + 0.5 * other.total / quantity == pytest.approx(usual.cost + 0.5 * usual.total, rel=1e-5)


@pytest.mark.parametrize(("quantity", "time", "money"), [(1e7, 1, 1), (1, 1e5, 1e6)])
def test_the_decomposition_proves_nothing_false_in_other_units(quantity, time, money):
    plant = plant_of(**random_tables(1, 12, 6, most=40, room=3))
    best, other = solve(plant), solve(in_other_units(plant, quantity, time, money), gap=0.01)
    assert best.status == "optimal"
    assert other.cost * (1 - other.gap) / money <= best.cost * (1 + 1e-6) <= other.cost / money * (1 + 2e-6)
