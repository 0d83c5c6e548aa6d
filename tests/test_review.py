import io
import re

import openpyxl
import pytest

from planning_core import InputError
from planning_core.workspace.access import Access, User
from tests.plants import TINY, write_plant
from tests.test_cli import in_own_process, steadyplan

NAME = "=1+1<script>alert(1)</script>"


@pytest.fixture
def folder(tmp_path):
    tables = {name: text.replace("A,", f"{NAME},") for name, text in TINY.items()}
    return write_plant(
        tmp_path / "works", **{**tables, "items": f"item,holding_cost,setup_cost,unit_cost|{NAME},1,25,10"}
    )


def test_the_html_pack_stands_alone_and_names_stay_text(folder, tmp_path):
    assert steadyplan("report", folder, "--out", tmp_path / "pack.html").returncode == 0
    html = (tmp_path / "pack.html").read_text(encoding="utf-8")
    assert "It costs 5 (9.1% of controllable cost) more than the cheapest, and spares the shop 50% of the" in html
    assert "=1+1&lt;script&gt;" in html
    assert not re.search(r"<script|<link|https?:|src=|url\(", html)


def test_the_workbook_has_a_native_chart_and_no_formula(folder, tmp_path):
    assert steadyplan("report", folder, "--out", tmp_path / "pack.xlsx").returncode == 0
    book = openpyxl.load_workbook(io.BytesIO((tmp_path / "pack.xlsx").read_bytes()))
    assert (list(book["Scorecard"].values)[1], len(book["Curve"]._charts)) == (("Total cost", 355, 360, 375), 1)
    assert book["Schedule"]["A2"].value == NAME
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)


@pytest.mark.parametrize(
    ("environment", "words"),
    [
        ({}, "serving on 0.0.0.0 needs it"),
        ({"STEADYPLAN_PLANNER_PASSPHRASE": "short"}, "12 characters"),
        ({"STEADYPLAN_PLANNERS": "@example.com"}, "OIDC provider's settings"),
    ],
)
def test_serving_beyond_loopback_is_refused_without_sign_in(environment, words):
    done = in_own_process("--host", "0.0.0.0", "--no-browser", **environment)
    assert (done.returncode, words in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("claims", "role"),
    [
        ({"email": "Planning@example.com"}, "planner"),
        ({"email": "sales@example.com", "email_verified": True}, "viewer"),
        ({"email": "planning@example.com", "email_verified": False}, None),
        ({"email": "sales@not-example.com"}, None),
        ({}, None),
    ],
)
def test_roles_by_address(claims, role):
    assert Access({}, {"planner": ["planning@example.com"], "viewer": ["@example.com"]}).role_by_address(claims) == role


def test_the_store_itself_refuses_a_viewers_change(workspace, tiny):
    plant_id = workspace.plants.create("Works", tiny, "")
    viewing = workspace.for_user(lambda: User("Sales", "viewer"))
    for change in (lambda: viewing.plants.rename(plant_id, "Mine"), lambda: viewing.plants.delete(plant_id)):
        with pytest.raises(InputError, match="only planners"):
            change()
    assert viewing.plants.names() == {plant_id: "Works"}
