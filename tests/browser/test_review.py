"""The review, the what-if, and a team's server."""

import http.client
import io
from contextlib import closing

import openpyxl
import pytest

from planning_core.ui.navigation import PAGES
from tests.browser import driver as ui
from tests.browser.driver import expect
from tests.plants import TINY

PLANNER, VIEWER = "a planner's passphrase", "a viewer's passphrase"
ALL_PAGES = {name: title for group in PAGES.values() for name, (title, _) in group.items()}


def test_review_what_if_and_the_record(server, page, stored, workspace):
    plant_id = stored(**TINY, actuals="item,1|A,12")
    page.goto(f"{server.url}/review?plant={plant_id}&plan=change_lambda_0.5")
    expect(ui.headline(page)).to_contain_text("It costs 5 (9.1%) more than the cheapest, and spares the shop 50%")
    expect(page.get_by_role("table", name="Scorecard")).to_contain_text("Demand met on time")

    ui.tab(page, "What if")
    page.get_by_role("slider", name="changes by").press("Home")
    expect(ui.headline(page)).to_have_text("With 100% less demand, the suggested plan costs 55 less.")
    expect(page.locator(".legendtext")).to_have_text(["Today", "With 100% less demand"])
    assert len(workspace.plants.history(plant_id)) == 1

    ui.press(page, "Record the decision")
    ui.field(page, "Note").fill("=1+1")
    ui.field(page, "Decided by").fill("<b>Planning</b>")
    ui.press(page, "Release plan")
    ui.tab(page, "History")
    expect(page.get_by_role("table", name="Decisions")).to_contain_text("<b>Planning</b>")
    expect(page.get_by_text("Actual demand")).to_be_visible()
    ui.press(page, "Review pack")
    assert "&lt;b&gt;Planning" in ui.download(page, "Web page").decode()
    why = openpyxl.load_workbook(io.BytesIO(ui.download(page, "Excel workbook")))["Decisions"]["E2"]
    assert (why.value, why.data_type) == ("=1+1", "s")


@pytest.fixture
def passphrases(monkeypatch):
    monkeypatch.setenv("STEADYPLAN_PLANNER_PASSPHRASE", PLANNER)
    monkeypatch.setenv("STEADYPLAN_VIEWER_PASSPHRASE", VIEWER)


def sign_in(page, name, passphrase):
    page.get_by_role("textbox", name="Your name").fill(name)
    ui.field(page, "Passphrase").fill(passphrase)
    ui.press(page, "Sign in")


def test_every_page_checks_and_only_planners_change_anything(passphrases, server, page, stored, workspace):
    plant_id = stored("Secret works", **TINY)
    for name in reversed(ALL_PAGES):  # the first is a direct link on a fresh server
        page.goto(f"{server.url}/{name}" if name != "master_schedule" else server.url)
        expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
        expect(page.get_by_text("Secret works")).to_have_count(0)

    page.goto(server.url)
    sign_in(page, "Planning", "a guess that is wrong")
    expect(page.get_by_text("That passphrase is not right")).to_be_visible()
    sign_in(page, "Planning", PLANNER)
    ui.curve_stands(page)
    ui.enter(page, "Price of change (λ), exact value", "5")
    expect(page).to_have_url(f"{server.url}/?plant={plant_id}&plan=change_lambda_5")
    address = page.url
    ui.press(page, "Release")
    ui.press(page, "Release plan")
    assert workspace.releases.latest(plant_id).author == "Planning"

    page.goto(address)
    sign_in(page, "Sales", VIEWER)
    expect(ui.headline(page)).to_contain_text("you keep 100% of the changes")
    for name in ("Release", "Keep", "Roll forward", "Undo release"):
        expect(page.get_by_role("button", name=name, exact=name == "Release")).to_be_disabled()
    ui.go(page, "Plant data")
    expect(page.get_by_role("tab")).to_have_text(["Tables", "History"])
    ui.press(page, "Sign out")
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
    assert handshake(server, "plan.test") == 101


def handshake(server, name):
    """The status with which the server meets a page that reached it under this name."""
    headers = {"Host": name, "Origin": f"http://{name}", "Connection": "Upgrade", "Upgrade": "websocket"}
    headers |= {"Sec-WebSocket-Version": "13", "Sec-WebSocket-Key": "A" * 22 + "=="}
    with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=30)) as connection:
        connection.request("GET", "/_stcore/stream", headers=headers)
        return connection.getresponse().status


def test_without_sign_in_the_server_answers_only_to_local_names(server):
    assert (handshake(server, "localhost"), handshake(server, "plan.test")) == (101, 403)
