"""The Line schedule page."""

from tests.days.plants import JAM, PAINT

ONE_WEEK = PAINT | {"demand": "item,2027-W10|WHITE,8|RED,8|BLACK,8"}


def items_in_order(page):
    return [row[3] for row in page.table("Dispatch list")[1:]]


def test_a_run_is_moved_kept_released_and_freed(open_page, stored):
    stored(**ONE_WEEK)
    page = open_page("line_schedule")
    assert (page.headline, items_in_order(page)) == ("3 runs. All end in time.", ["WHITE", "RED", "BLACK"])
    page.press("Later")
    assert "takes 4 h more and costs 60 more" in page.text
    page.press("Keep this run order")
    assert items_in_order(open_page("line_schedule")) == ["RED", "WHITE", "BLACK"]
    assert "Mon 8 Mar 07:00" in page.download("Print list for L")
    page.go("master_schedule")
    page.press("Release")
    page.press("Release plan")
    page.go("line_schedule")
    assert items_in_order(page) == ["RED", "WHITE", "BLACK"]
    assert page.table("Dispatch list")[1][4].startswith("SP-")
    page.press("Free it")
    page.choose("Plan in hand", "Cheapest")
    assert items_in_order(page) == ["WHITE", "RED", "BLACK"]


def test_a_plant_gets_its_shifts_and_holidays_on_the_page(open_page, stored):
    tables = {name: text for name, text in JAM.items() if name != "shifts"}
    stored(**tables | {"demand": "item,2027-W12,2027-W13|JAM,10,10"}, capacity="resource,regular|L,35")
    page = open_page("line_schedule")
    assert "Enter shifts under Calendar" in page.text
    page.tab("Calendar")
    page.press("Save shifts")
    page.tab("Calendar")
    page.press("Use the shifts' hours")
    page.tab("Calendar")
    page.press("Add public holidays")
    page.tab("Calendar")
    page.enter("Country", "Germany")
    page.press("Close all lines")
    page.tab("Calendar")
    assert page.row("Regular hours", "L") == ["32", "32"]
