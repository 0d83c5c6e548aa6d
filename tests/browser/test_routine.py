"""Three weeks from exports to orders, with every click counted; and edits that outlive the session."""

import csv
import io

import pytest

import planning_core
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


def test_the_second_week_beside_an_erp(server, page, workspace, tmp_path):
    """Lots of 80 were released for weeks 12 and 14. Demand rises by 10 in week 13, and week 14's order is missing."""

    def files(**tables):
        return written(tmp_path, {f"{name}.csv": text.replace("|", "\n").encode() for name, text in tables.items()})

    where = {"plant": "Jam", "workspace": workspace.folder}
    first = "Item,2027-W10,2027-W11,2027-W12,2027-W13,2027-W14,2027-W15|JAM,40,40,40,40,40,40"
    planning_core.import_files(files(forecast=first, items="Item,Setup cost,Holding cost|JAM,100,1"), **where)
    planning_core.release(**where, measure="orders", lambda_=1)
    second = files(
        forecast="Item,2027-W11,2027-W12,2027-W13,2027-W14,2027-W15,2027-W16|JAM,40,40,50,40,40,0",
        stock="Item,On hand|JAM,40",
        production_orders="Production order,Item,Quantity,Due date,Status|MO-2,JAM,80,2027-03-24,Waiting",
    )
    page.add_init_script(_COUNT_CLICKS)
    page.goto(server.url)
    ui.go(page, "This week")
    with page.expect_file_chooser() as chooser:
        page.get_by_test_id("stFileUploaderDropzone").locator("button").click()
    chooser.value.set_files(second)
    expect(page.get_by_role("table", name="What was understood")).to_contain_text("Production orders")
    expect(page.get_by_text("The ERP differs from the last release in 1 order", exact=True)).to_be_visible()
    expect(page.get_by_role("combobox", name="How to import stock.csv")).to_be_visible()
    ui.press(page, "Import")
    ui.curve_stands(page)
    ui.press(page, "Release")
    changes = csv.DictReader(io.StringIO(ui.download(page, "Download changes").decode("utf-8-sig")))
    assert [(row["action"], row["order"], row["quantity"], row["due"]) for row in changes] == [
        ("change", "MO-2", "90", "2027-03-24"),
        ("create", "", "80", "2027-04-09"),
    ]
    assert page.evaluate("window.clicks") <= 5
    assert workspace.releases.latest(workspace.plants.id_of("Jam")).exported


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
