"""Three weeks from exports to orders, with every click counted; and edits that outlive the session."""

import csv
import io

import pytest

from tests.browser import driver as ui
from tests.browser.driver import expect
from tests.exports import sap_style, written
from tests.plants import TINY

_COUNT_CLICKS = "window.clicks = 0; addEventListener('click', event => window.clicks += event.isTrusted, true)"


@pytest.fixture(params=["generated", "reference"])
def weeks(request, tmp_path):
    if request.param == "generated":
        return [written(tmp_path / "files", sap_style(week)) for week in range(3)]
    folder = request.getfixturevalue("shared") / "files" / "weekly"
    return [[folder / "week-1.xlsx"], [folder / "week-2.xlsx"], [*folder.glob("week-3*"), folder / "rush-order.csv"]]


def import_files(page, paths):
    with page.expect_file_chooser() as chooser:
        page.get_by_test_id("stFileUploaderDropzone").locator("button").click()
    chooser.value.set_files(paths)
    for path in paths:
        sheet = "Forecast" if path.suffix == ".xlsx" else path.name
        expect(page.get_by_role("table", name="What was understood")).to_contain_text(sheet)
    ui.settle(page)
    expect(page.get_by_text("Worth a look")).to_have_count(0)
    ui.press(page, "Import")


def released_orders(page):
    ui.curve_stands(page)
    expect(page.get_by_text("Total cost (estimated)")).to_be_visible()
    ui.press(page, "Release")
    return list(csv.DictReader(io.StringIO(ui.download(page, "Download orders").decode("utf-8-sig"))))


def test_three_weeks(server, page, workspace, weeks):
    page.add_init_script(_COUNT_CLICKS)
    page.goto(server.url)
    ui.press(page, "Use your own data")
    expect(page.get_by_text("is enough to begin")).to_be_visible()
    import_files(page, weeks[0])
    for label, number in (("Value of one unit", "4"), ("Carrying rate", "20"), ("Cost of a line's hour", "80")):
        page.get_by_role("textbox", name=label).click()
        page.keyboard.type(number)
    ui.press(page, "Estimate costs")
    orders = released_orders(page)
    assert page.evaluate("window.clicks") <= 10
    assert (orders[0]["Plant"], orders[0]["Start date"], orders[0]["Due date"]) == ("1000", "04.01.2027", "08.01.2027")

    for paths, monday in zip(weeks[1:], ("11.01.2027", "18.01.2027"), strict=True):
        page.goto(server.url)
        ui.go(page, "This week")
        import_files(page, paths)
        orders = released_orders(page)
        assert (page.evaluate("window.clicks") <= 5, orders[0]["Start date"]) == (True, monday)

    plan = workspace.plans.load(workspace.releases.latest(workspace.plants.last_opened()).plan).result
    assert sum(float(order["Quantity"]) for order in orders) == pytest.approx(plan.quantity.sum())
    assert plan.plant.setup_cost.all() and plan.plant.forecast.all() and plan.plant.orders.any()


def test_edits_outlive_a_reload_and_a_lost_session(server, page, stored, workspace):
    plant_id = stored(**TINY)
    page.goto(f"{server.url}/plant_data")
    ui.edit_cell(page, 1, "11")
    page.reload()
    expect(page.get_by_text("Unsaved edits in demand").first).to_be_visible()
    ui.edit_cell(page, 2, "12")

    server.kill()  # which ends the session, as two minutes offline do
    save = page.get_by_role("button", name="Save changes")
    expect(save).to_be_disabled()
    server.start()
    expect(save).to_be_enabled()
    ui.press(page, "Save changes")
    expect(page.get_by_text("Unsaved edits in demand")).to_have_count(0)  # the run just seen may be the reconnection's
    assert workspace.plants.load(workspace.plants.head(plant_id).inputs).demand.tolist() == [[11, 12, 10]]
