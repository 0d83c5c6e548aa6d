import pytest

from planning_core.ui.navigation import PAGES
from tests.levels.test_capacity_risk import NEWSVENDOR
from tests.plants import TINY

PLANNER, VIEWER = "a planner's passphrase", "a viewer's passphrase"


@pytest.fixture(autouse=True)
def _passphrases(monkeypatch):
    monkeypatch.setenv("STEADYPLAN_PLANNER_PASSPHRASE", PLANNER)
    monkeypatch.setenv("STEADYPLAN_VIEWER_PASSPHRASE", VIEWER)


def sign_in(page, name, passphrase):
    page.enter("Your name", name)
    page.enter("Passphrase", passphrase)
    page.press("Sign in")


@pytest.mark.parametrize("name", [name for group in PAGES.values() for name in group])
def test_every_page_checks(open_page, stored, name):
    stored("Secret works", **TINY)
    page = open_page(name)
    assert (page.text, len(page.app.selectbox), len(page.app.dataframe)) == ("Sign in", 0, 0)


def test_only_planners_change_anything(open_page, stored, workspace):
    plant_id = stored(**TINY)
    page = open_page()
    sign_in(page, "Planning", "a guess that is wrong")
    assert "That passphrase is not right" in page.text
    sign_in(page, "Planning", PLANNER)
    page.enter("Price of change (λ), exact value", "5")
    address = dict(page.app.query_params)
    assert address == {"plant": str(plant_id), "plan": "change_lambda_5"}
    page.press("Release")
    page.press("Release plan")
    assert workspace.releases.latest(plant_id).author == "Planning"

    page = open_page(**address)
    sign_in(page, "Sales", VIEWER)
    assert "The released plan costs 20 more (36%)" in page.headline
    assert all(page.control(name).disabled for name in ("Released", "Save as", "Next period", "Undo release"))
    page.command("pin", [["A", "2", "7"]])
    assert (page.schedule["mayEdit"], page.schedule["edits"], page.schedule["holds"]) == (False, [], ["   "])
    page.go("plant_data")
    assert [tab.label for tab in page.app.tabs] == ["Tables", "History"]
    page.press("Sign out")
    assert page.text == "Sign in"


def test_a_sign_in_ends_after_its_hours(open_page, stored, monkeypatch):
    stored(**TINY)
    page = open_page("plant_data")
    sign_in(page, "Planning", PLANNER)
    assert "Planning (planner)" in [text.value for text in page.app.text]
    monkeypatch.setenv("STEADYPLAN_SIGN_IN_HOURS", "0.0000001")
    page.run()
    assert page.text == "Sign in"


def test_a_sign_in_that_ends_takes_its_dialog_and_edits_along(open_page, stored, workspace, monkeypatch):
    plant_id = stored(**TINY)
    page = open_page()
    sign_in(page, "Planning", PLANNER)
    page.command("edit", [["A", "2", "35"]])
    page.press("Release")
    with monkeypatch.context() as hours_later:
        hours_later.setenv("STEADYPLAN_SIGN_IN_HOURS", "0.0000001")
        page.press("Release plan")
        page.run()
    assert "your last step was not stored" in page.text
    sign_in(page, "Other planning", PLANNER)
    assert (page.has("Release plan"), page.schedule["edits"], workspace.releases.latest(plant_id)) == (False, [], None)
    page.press("Release")
    assert page.has("Release plan")
    page.press("Sign out")
    sign_in(page, "Planning", PLANNER)
    assert page.schedule["edits"] == [["A", "2", "35"]]


def test_nothing_is_stored_by_a_page_that_was_drawn_before_the_sign_in_ended(open_page, stored, workspace, monkeypatch):
    plant_id = stored(**TINY)
    page = open_page("this_week")
    sign_in(page, "Planning", PLANNER)
    monkeypatch.setenv("STEADYPLAN_SIGN_IN_HOURS", "0.0000001")
    page.press("Release")
    assert ("your last step was not stored" in page.text, workspace.releases.latest(plant_id)) == (True, None)


def test_a_viewers_run_of_capacity_risk_is_hers_alone(open_page, stored):
    stored(**{**NEWSVENDOR, "demand": "item,1|A,100"}, settings="name,value|demand_variation,0.1")
    viewer, planner = open_page("capacity_risk"), open_page("review")
    sign_in(viewer, "Sales", VIEWER)
    viewer.press("Compare reservations")
    viewer.go("review")
    sign_in(planner, "Planning", PLANNER)
    assert ("Capacity:" in viewer.text, "Capacity:" in planner.text) == (True, False)
