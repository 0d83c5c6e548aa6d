import io
import json
import os
import re
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from importlib.metadata import version

import pytest

from planning_core.cli import run_command
from tests.browser.driver import ROOT
from tests.plants import TINY, write_plant


def in_own_process(*arguments, **environment):
    command = [sys.executable, "-m", "planning_core", *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False, env=os.environ | environment)


def steadyplan(*arguments):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as errors:
        try:
            code = run_command([*map(str, arguments)])
        except SystemExit as stop:
            code = stop.code
    return subprocess.CompletedProcess(arguments, code, out.getvalue(), errors.getvalue())


def answer(*arguments):
    done = steadyplan(*arguments, "--json")
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


@pytest.fixture
def folder(tmp_path):
    return write_plant(tmp_path, **TINY)


def test_example_then_check(tmp_path):
    assert steadyplan("example", "wagner-whitin", tmp_path / "new").returncode == 0
    found = answer("check", tmp_path / "new")
    assert (found["items"], found["periods"][-1], found["warnings"]) == (["A"], "12", [])
    assert found["demand"][0] == {"item": "A", "period": "1", "quantity": 69}


def test_solve(folder, solver):
    found = answer("solve", folder, "--lambda", 1, "--solver", solver)
    assert [found[key] for key in ("status", "gap", "cost", "shortage")] == ["optimal", 0, 75, 0]
    assert found["totals"] == dict.fromkeys(("change", "global", "local", "smooth", "orders", "orders-and-units"), 0)
    assert found["indices"] == {"I": 0, "NG": 0, "NL": 0}
    assert found["plan"] == [{"item": "A", "period": period, "quantity": 10} for period in "234"]


def test_frontier(folder):
    assert [plan["cost"] for plan in answer("frontier", folder)["plans"]] == [55, 60, 75]


@pytest.mark.parametrize("command", ["check", "solve", "frontier"])
def test_summaries_print_any_name_on_any_console(tmp_path, command):
    write_plant(tmp_path, **{name: text.replace("A,", "[/b]漢,") for name, text in TINY.items()})
    done = in_own_process(command, tmp_path, PYTHONIOENCODING="ascii")
    assert (done.returncode, done.stderr) == (0, "")
    assert "[/b]" in done.stdout or command == "frontier"


def test_bad_input_exits_2_with_every_problem(tmp_path):
    write_plant(tmp_path, items="item,setup_cost|A,x", demand="item,1|B,1")
    done = in_own_process("solve", tmp_path, "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.splitlines() == [
        "demand.csv, row 2, column item: item 'B' is not in the items table",
        "items.csv, row 2, column setup_cost: 'x' is not a number",
    ]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(["check", "nowhere"], "nowhere: cannot be read"), (["example", "x", "y"], "sauces"), (["solve"], "PLANT")],
)
def test_bad_arguments_exit_2(arguments, words):
    done = steadyplan(*arguments)
    assert (done.returncode, words in done.stderr, "Traceback" in done.stderr) == (2, True, False)


def test_the_cache_answers_the_same_question_and_no_other(folder, tmp_path):
    ask = ("frontier", folder, "--cache", tmp_path / "cache")
    first = answer(*ask)
    (stored,) = (tmp_path / "cache").iterdir()
    written = stored.stat().st_mtime_ns
    assert (answer(*ask), stored.stat().st_mtime_ns) == (first, written)
    write_plant(folder, items="item,holding_cost,setup_cost|A,1,26")
    assert answer(*ask)["plans"][0]["cost"] == 56


def test_replay(folder):
    found = answer(
        "replay", folder, "--horizon", 3, "--cycles", 3, "--variation", 0, "--policy", "cheapest", "frozen:periods=3"
    )
    assert [own["policy"] for own in found["policies"]] == ["cheapest", "frozen:periods=3"]
    assert found["policies"][1]["executed"] == [{"item": "A", "period": "2", "quantity": 30}]
    assert [found["policies"][1][key] for key in ("executed_cost", "fill_rate", "change")] == [55, 1, 0]


def test_aggregate():
    assert answer("aggregate", ROOT / "data" / "red-tomato", "--model", "workforce")["cost"] == pytest.approx(422_275)


def test_split(tmp_path):
    plant = write_plant(tmp_path, items="item,type,on_hand|A,T,10|B,T,0", demand="item,1,2|A,10,10|B,30,30")
    found = answer("split", plant, "--type", "T", "--quantity", 70, "--method", "erot")
    assert [row["quantity"] for row in found["plan"]] == pytest.approx([10, 60])  # both then last two periods


def test_parts(tmp_path):
    tables = {"items": "item,holding_cost,lead_time|A,1,0|P,1,1", "bom": "parent,part,quantity|A,P,2"}
    found = answer("parts", write_plant(tmp_path, demand="item,1,2|A,0,5", **tables), "--method", "mrp")
    assert {(row["item"], row["period"], row["quantity"]) for row in found["plan"]} == {("A", "2", 5), ("P", "1", 10)}


def test_robust_with_certain_demand_is_the_cheapest_plan(folder):
    found = answer("robust", folder, "--model", "stochastic")
    assert (found["status"], found["cost"]) == ("optimal", pytest.approx(55))


def test_verbose_logs_the_stages_and_leaves_the_json_alone():
    done = in_own_process("solve", ROOT / "tests/cases/two-lines-54x8", "--gap", 0.01, "--verbose", "--json")
    assert json.loads(done.stdout)["status"] == "optimal"
    assert "54 items x 8 periods" in done.stderr
    assert re.search(r"ms +Replanning +cost: .*, plan 64,\d+\.\d+ \(the best so far\)", done.stderr)
    assert re.search(r"^ +Pricing +1 +0 ", done.stderr, re.MULTILINE)


def test_version():
    assert steadyplan("--version").stdout == f"Steadyplan {version('steadyplan')}\n"


def test_a_cache_folder_that_cannot_be_used_is_named(folder):
    done = steadyplan("solve", folder, "--cache", folder / "items.csv")
    assert (done.returncode, "items.csv: cannot be used as a cache" in done.stderr) == (2, True)
