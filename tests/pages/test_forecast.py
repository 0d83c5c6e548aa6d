from tests.plants import TINY


def test_a_forecast_is_typed_over_and_used(open_page, stored, workspace):
    plant_id = stored(**{**TINY, "demand": "item,7,8|A,1,1"}, actuals="item,1,2,3,4,5,6|A,30,30,30,30,30,30")
    page = open_page("forecast")
    assert "off by 0.0% of demand" in page.headline and "Plans do not use this forecast" in page.text
    page.edit_cell(0, 2, "45")
    page.press("Use this forecast")
    assert workspace.plants.load(workspace.plants.head(plant_id).inputs).demand.tolist() == [[30, 45]]
    assert "Plans use this forecast" in page.text


def test_without_past_sales_the_page_says_where_to_bring_them(open_page, stored):
    stored(**TINY)
    page = open_page("forecast")
    page.tab("From past sales")
    assert "Drop them on This week" in page.text
