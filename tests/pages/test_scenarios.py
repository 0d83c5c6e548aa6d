from tests.plants import TINY

LINE = {**TINY, "routings": "item,resource,run_time|A,M,1", "capacity": "resource,regular|M,30"}


def test_a_rush_order_is_promised_adopted_and_in_the_pack(open_page, stored, workspace):
    plant_id = stored(**LINE)
    page = open_page("scenarios")
    page.press("New scenario")
    page.enter("What if", "A rush order comes")
    page.enter("Quantity", "35")
    page.enter("Name", "<b>Big</b> customer")
    page.press("Save scenario")
    # Period 2 has 30 hours and needs 10 + 35. By period 3 there are 60, for 20 + 35.
    assert "leaves 15 units short. Its cost cannot be compared" in page.headline
    assert "35 of A can be promised for period 3 at the earliest" in page.text
    assert page.row("Scenarios side by side", "Shortage (units)") == ["0", "35", "15"]
    assert page.row("Scenarios side by side", "Total cost")[1:] == ["not comparable"] * 2
    assert len(workspace.plants.history(plant_id)) == 1

    page.press("Adopt, with the order in period 3")
    assert workspace.plants.load(workspace.plants.head(plant_id).inputs).demand.tolist() == [[10, 45, 10]]
    page.go("review")
    assert page.row("Scenarios", "<b>Big</b> customer")[0] == "Adopted"
    assert "&lt;b&gt;Big&lt;/b&gt; customer" in page.download("Web page").decode()


def test_any_cell_can_change_and_a_bad_one_is_refused(open_page, stored, workspace):
    plant_id = stored(**LINE)
    page = open_page("scenarios", plant=plant_id, plan="change_lambda_0")
    page.press("New scenario")
    page.enter("What if", "Any cell of a table changes")
    page.enter("Item", "A")
    page.enter("Column", "setup_cost")
    page.enter("New value", "soon")
    page.press("Save scenario")
    assert ("'soon' is not a number" in page.text, workspace.scenarios.all(plant_id)) == (True, [])
    page.enter("New value", "27,5")
    page.press("Save scenario")
    assert "the best plan costs 2.5 more" in page.headline


def test_a_plan_that_cannot_be_run_claims_no_service(open_page, stored):
    stored(**LINE, orders="order,item,period,quantity|SO-1,A,2,10")
    page = open_page("scenarios")
    page.press("New scenario")
    page.press("Save scenario")  # M is down in period 2, when the order is due
    assert page.row("Scenarios side by side", "Shortage (units)") == ["0", "cannot be run", "10"]
    assert page.row("Scenarios side by side", "Order lines late") == ["0", "", "1"]
