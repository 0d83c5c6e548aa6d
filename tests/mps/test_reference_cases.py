"""Published and independently proved values, where the reference cases are at hand."""

import json

import pytest

from planning_core import InputError, frontier, read_plant, solve


def load(shared, name):
    folder = shared / "cases" / name
    return read_plant(folder), json.loads((folder / "expected.json").read_text())


@pytest.mark.parametrize("name", ["paper-5x8", "paper-5x8-lumpy"])
def test_every_measure_with_price_and_allowance(shared, solver, name):
    plant, expected = load(shared, name)
    assert solve(plant, solver=solver).cost == pytest.approx(expected["cheapest"], abs=0.06)
    for row in expected["lambda"]:
        result = solve(plant, measure=row["measure"], lambda_=row["lambda"], solver=solver)
        assert result.cost + row["lambda"] * result.total == pytest.approx(row["objective"], abs=0.06)
    for row in expected["epsilon"]:
        result = solve(plant, measure=row["measure"], epsilon=row["epsilon"], solver=solver)
        assert result.total == pytest.approx(row["total"], abs=0.06)


def test_pp08a(shared, solver):
    result = solve(load(shared, "pp08a")[0], solver=solver, time_limit=300)
    assert (result.status, result.cost) == ("optimal", pytest.approx(7350))


@pytest.mark.parametrize("name", ["G30", "F1", "F2", "F41"])
def test_trigeiro_is_proved(shared, name):
    plant, expected = load(shared, f"trigeiro-{name}")
    result = solve(plant, time_limit=300)
    assert (result.status, round(result.cost)) == ("optimal", round(expected["cheapest"]))


@pytest.mark.parametrize("name", ["fmcg", "replan-100x13"])
def test_curve_is_near_the_best_known_and_its_gaps_are_true(shared, name):
    plant, expected = load(shared, name)
    curve = frontier(plant, gap=0.02, time_limit=300)
    assert len(curve) >= 6
    for row in expected["curve"]:
        best = curve.at_price(row["lambda"])
        assert row["lower_bound"] - 0.1 <= best.cost + row["lambda"] * best.total <= 1.01 * row["best_known"]
        assert all(plan.cost * (1 - plan.gap) <= row["cost"] + 0.1 for plan in curve if plan.total >= row["change"])


def test_small_cases(shared, solver):
    for folder in sorted((shared / "cases" / "small").iterdir()):
        expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
        if "refused" in expected:
            with pytest.raises(InputError) as raised:
                read_plant(folder)
            assert all(word in str(raised.value) for word in expected["refused"]), folder.name
            continue
        found = solve(read_plant(folder), solver=solver).to_dict()
        plan = {(item, period): lot for item, lots in expected["plan"].items() for period, lot in lots.items()}
        assert {(row["item"], row["period"]): row["quantity"] for row in found["plan"]} == plan, folder.name
        assert all(found[key] == expected[key] for key in {"cost", "shortage"} & set(expected)), folder.name


@pytest.mark.parametrize(
    ("name", "items", "periods", "total", "warning"),
    [
        ("uci-weekly-sales.csv", 811, ("0", "51"), 375_287, "54 columns"),
        ("supplygraph-daily-orders.csv", 41, ("2022-W52", "2023-W32"), 7_753_183.79, "no items table"),
        ("frepple-sales-orders.xlsx", 1, None, 1889, "all 320 rows are closed"),
    ],
)
def test_public_files(shared, name, items, periods, total, warning):
    plant = read_plant(shared / "files" / name)
    assert (len(plant.items), round(plant.demand.sum(), 2)) == (items, total)
    assert periods in (None, (plant.periods[0], plant.periods[-1]))
    assert warning in " ".join(plant.warnings)
