"""The Service tab, and the scenario that it leads to."""

SHORT = {
    "items": "item,holding_cost,lost_sale_cost|JAM,1,7",
    "demand": "item,1,2|JAM,130,100",
    "orders": "order,customer,item,period,quantity,priority|S1,Shop,JAM,1,120,1",
    "capacity": "resource,regular|L,100",
    "routings": "item,resource,run_time|JAM,L,1",
}


def test_what_would_help_is_tried_with_one_click(open_page, stored, workspace):
    plant_id = stored(**SHORT)
    page = open_page()
    page.tab("Service")
    assert "Of 1 order line, 1 is late" in page.text
    assert "30 more hours on L would remove 30 units of shortage of JAM, and save 210" in page.text
    page.press("Try as a scenario")
    (scenario,) = workspace.scenarios.all(plant_id)
    assert scenario.name == "More hours on L"
    page.go("scenarios")
    assert "leaves 30 fewer units short" in page.headline
