"""What a planner would notice in an export, whatever its headings. Each value is worked out by hand."""

import pytest

from planning_core import InputError

WANTED = {"demand": "item,2027-W10|A-1,500|A-2,300"}


def by_item(plant, values=None):
    return dict(zip(plant.items, (plant.demand.sum(axis=1) if values is None else values).tolist(), strict=True))


def said(plant):
    return "\n".join(plant.warnings)


@pytest.mark.parametrize(
    "text",
    [
        "Item,2027-W10,2027-W11|Teas,5,9|A-1,2,4|A-2,3,5|Coffees,7,1|B-1,7,1",  # sums above their rows
        "Item,2027-W10,2027-W11|A-1,2,4|A-2,3,5|Чай,5,9|B-1,7,1|Кофе,7,1|Итого,12,10",  # below, on two levels
        "Item,2027-W10,2027-W11|Drinks,12,10|Teas,5,9|A-1,2,4|A-2,3,5|Coffees,7,1|B-1,7,1",
        "Gruppe,Item,2027-W10,2027-W11|T,A-1,2,4|T,A-2,3,5|T,,5,9|C,B-1,7,1|C,,7,1|,,12,10",  # with no label
        "Gruppe,Item,2027-W10,2027-W11|T,,5,9|T,A-1,2,4|T,A-2,3,5|C,,7,1|C,B-1,7,1",
        "Item,Week,Qty|A-1,2027-W10,2|A-1,2027-W11,4|A-1,,6|A-2,2027-W10,8|A-2,,8|B-1,2027-W11,8|,,22",
        "Item,Week,Qty|A-1,2027-W10,6|A-2,2027-W11,8|B-1,2027-W10,8|,2027-W10,14|,2027-W11,8",
        "Item,Week,Qty|Teas,W1,5|Teas,W2,9|A-1,W1,2|A-1,W2,4|A-2,W1,3|A-2,W2,5|B-1,W1,7|B-1,W2,1",
        "Week,Teas,A-1,A-2,Coffees,B-1|2027-W10,5,2,3,7,7|2027-W11,9,4,5,1,1",
        "Item,2027-W10,2027-W11|Teas,,|A-1,2,4|A-2,3,5|Coffees,,|B-1,7,1",  # headings with no figures
        "Gruppe,Item,2027-W10,2027-W11|Teas,,,|,A-1,2,4|,A-2,3,5|Coffees,,,|,B-1,7,1",
    ],
)
def test_sums_and_headings_are_no_items(read_files, text):
    assert by_item(read_files({"demand": text})) == {"A-1": 6, "A-2": 8, "B-1": 8}


def test_a_rounded_total_is_no_item(read_files):
    plant = read_files({"demand": "Item,W1,W2|Jams,334,335|A1,100,100|B2,200,201|C3,33,33"})
    assert plant.items == ("A1", "B2", "C3")


@pytest.mark.parametrize(
    "text",
    [
        "Zakład;Indeks;2027-W01;2027-W02|Łódź;A1;1;2|Łódź;B2;3;5",
        "Item,Week,Qty|Item: A1 Jam,,|,W1,3|Item: B2 Tea,,|,W1,8",
    ],
)
def test_the_code_is_the_item(read_files, text):
    assert by_item(read_files({"demand": text})) == {"A1": 3, "B2": 8}


def test_an_order_on_a_sunday_is_in_the_week_that_starts_then(read_files):
    files = {
        "demand": "Item,2027-01-03,2027-01-10|A,1,1",
        "orders": "Order,Item,Due date,Qty|S1,A,2027-01-10,5|S2,A,2027-01-05,3",
    }
    assert read_files(files, week_dates="start").orders.tolist() == [[3, 5]]


def test_an_item_that_is_the_sum_of_its_neighbours_by_chance_stays(read_files):
    plant = read_files({"demand": "Item,W1,W2|A-1,5,9|A-2,2,4|A-3,3,5|A-4,1,1|A-5,,"})
    assert by_item(plant) == {"A-1": 14, "A-2": 6, "A-3": 8, "A-4": 2, "A-5": 0}


@pytest.mark.parametrize(
    "text",
    [
        ",Datum,Nr,Menge|A-10,,,|,2027-03-08,R1,4|,2027-03-09,R2,2|Summe A-10,,,6|A-20,,,|,2027-03-08,R1,8",
        "Date,Invoice,Qty|Item: A-10 Green tea,,|2027-03-08,R1,4|2027-03-09,R2,2|,,6|Item: A-20 Mint,,|2027-03-08,R1,8",
        "Item,Customer,2027-W10|A-10,,|,North,4|,South,2|A-20,,|,North,8",
    ],
)
def test_items_may_stand_in_heading_rows(read_files, text):
    assert by_item(read_files({"demand": text})) == {"A-10": 6, "A-20": 8}


def test_headings_that_may_be_customers_are_a_question(read_files):
    files = {"demand": "Date,Num,Qty|Corner Shop,,|2027-03-08,X1,4|Big Market,,|2027-03-08,X2,8"}
    with pytest.raises(InputError, match="heading rows, such as Corner Shop"):
        read_files(files)
    assert by_item(read_files(files, columns={"Num": "item"})) == {"X1": 4, "X2": 8}


@pytest.mark.parametrize(
    ("stock", "choices", "expected"),
    [
        ("Artikel;Fach;Im Fach;Bestand|A-1;F1;1,5;4|A-1;F2;2,5;4|A-2;F3;7;7", {}, [4, 7]),
        ("Item,Bin,On hand|A-1,F1,4|A-1,F2,4|A-2,F3,7|A-2,F4,7", {"units": {"On hand": "once"}}, [4, 7]),
        ("Item,Bin,On hand|A-1,F1,4|A-1,F2,4|A-2,F3,7|A-2,F4,7", {"units": {"On hand": "each row"}}, [8, 14]),
        ("Item,Regal,On hand|A-1,R1,4|A-1,R2,5|A-2,R3,7|,,16", {}, [9, 7]),
        ("Item,Estado,On hand|A-1,Libre,4|A-1,Bloqueado,5|A-2,Libre,7|A-2,Cuarentena,9", {}, [4, 7]),
        ("Plant,Item,Bin,Bin qty,Total stock|L,A-1,F1,1,3|L,A-1,F2,2,3|L,A-2,F3,7,7|D,A-1,F4,1,1", {}, [4, 7]),
        ("Plant,Item,On hand|L,A-1,4|L,A-2,7|D,A-1,9", {"only": {"Plant": "L"}}, [4, 7]),
        ("Item,Bin,On hand|A-1,F1,1|A-1,F2,3|A-1,,4|A-2,F3,7", {}, [4, 7]),
        ("Item,Step,In,Out,Balance|A-1,a,,,3|A-1,b,6,,9|A-1,c,,5,4|A-2,a,,,9|A-2,c,,2,7", {}, [4, 7]),
        ("Item,Stan,On hand|A-1,OK,4|A-1,ZZ,5|A-2,OK,7", {"only": {"Stan": "ok"}}, [4, 7]),
    ],
)
def test_the_stock_that_counts(read_files, stock, choices, expected):
    assert read_files({**WANTED, "stock": stock}, **choices).on_hand.tolist() == expected


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"stock": "Item,Bin,On hand|A-1,F1,4|A-1,F2,4|A-2,F3,7|A-2,F4,7"}, "A-1 has 4 on each of its 2 rows"),
        ({"stock": "Item,Opening stock,Zugang,Abgang,Ende|A-1,5,3,2,6|A-2,9,0,8,1"}, "Opening stock, Ende"),
        ({"stock": "Item,Saldo inicial,Saldo final|A-1,5,3|A-2,9,0"}, "has the stock: Saldo inicial, Saldo final"),
        ({"demand": "SKU,Week,Orders,Base forecast|A-1,W1,5,9|A-1,W2,0,8"}, "Orders, Base forecast"),
        ({"demand": "SKU,Week,Orders,Ennuste|A-1,W1,5,9|A-1,W2,1,8|A-1,W3,2,7"}, "Orders, Ennuste"),
        ({"demand": "SKU,Date,Qty,Enhet|A-1,2027-03-08,5,KARTONG|A-1,2027-03-09,9,ST|A-1,2027-03-10,9,ST"}, "KARTONG"),
        ({"demand": "Mes,Via,SKU,Vendas|2027-01,CD,A-1,95|2027-02,CD,A-1,102"}, "row 1: the header needs quantity"),
    ],
)
def test_a_doubt_about_the_quantity_is_a_question(read_files, files, words):
    with pytest.raises(InputError, match=words):
        read_files({**WANTED, **files})


@pytest.mark.parametrize("plants", [("Gent", "Lille"), ("1000", "2000")])
def test_a_column_with_a_few_values_is_named_and_filters(read_files, plants):
    one, other = plants
    files = {"demand": f"Závod,Item,W1,W2|{one},A-1,1,2|{other},A-1,10,20|{other},A-2,5,5"}
    assert f"it has {one} (1 row), {other} (2 rows), and all of them are read" in said(read_files(files))
    assert by_item(read_files(files, only={"Závod": one})) == {"A-1": 3}
    with pytest.raises(InputError, match="none of its values is chosen"):
        read_files(files, only={"Závod": "Paris"})
    with pytest.raises(InputError, match="no file has a column 'Werk'"):
        read_files(files, only={"Werk": one})


@pytest.mark.parametrize("date", ["", "TBD", "00.00.0000"])
def test_an_undated_order_is_set_aside_by_name(read_files, date):
    orders = f"Order,Item,Due,Qty|S1,A-1,2027-03-08,5|S2,A-1,{date},5|S3,A-2,2027-03-09,7"
    plant = read_files({**WANTED, "orders": orders})
    assert plant.orders.sum() == 12
    assert "row 3, column Due: the undated order S2 for 5 of A-1 is set aside" in said(plant)


def test_routings_and_suppliers_of_other_items_are_set_aside(read_files):
    routings, suppliers = "item,resource,run_time|A-1,L,1|A-2,L,1|Z-9,M,2", "item,supplier,price|Z-8,Acme,3"
    plant = read_files({**WANTED, "capacity": "resource,regular|L,900", "routings": routings, "suppliers": suppliers})
    assert (plant.items, plant.resources) == (("A-1", "A-2"), ("L",))
    assert "no other table has: Z-9 (row 4)" in said(plant) and "no other table has: Z-8 (row 2)" in said(plant)


def test_a_lot_in_the_wrong_year_is_named(read_files):
    plant = read_files(
        {**WANTED, "plans": "issued,item,period,quantity|2027-W09,A-1,2027-W10,5|2027-W09,A-2,2028-W10,5"}
    )
    assert "row 3, column period: 2028-W10 lies long after" in said(plant)


def test_gaps_are_named(read_files):
    files = {
        "demand": "item,W1|A,5|B,5|C,5",
        "items": "item,unit_cost,holding_cost|A,2,1|B,,1|C,3,",
        "stock": "item,on_hand|A,1|C,0",
        "routings": "item,resource,run_time|A,L,1|B,M,1",
        "capacity": "resource,regular|L,9|M,0",
    }
    warnings = said(read_files(files))
    for words in ("no routing, so no line limits their plan: C", "no unit cost, so that counts as 0: B"):
        assert words in warnings
    for words in ("no holding cost, so that counts as 0: C", "nothing can be made there: M", "taken as 0: B"):
        assert words in warnings


def test_any_sheet_can_be_read_by_pointing(read_files):
    files = {"demand": "x,y,z|,FY27:10,FY27:11|A-1,1,2|see note,9,9|A-2,3,4"}
    pointed = {
        "header_row": 2,
        "columns": {"column 1": "item"},
        "period_format": "FYYY:WW",
        "skip_rows": {"demand": "4"},
    }
    plant = read_files(files, **pointed)
    assert (plant.periods, by_item(plant)) == (("2027-W10", "2027-W11"), {"A-1": 3, "A-2": 7})
    for wrong, words in (
        ({"skip_rows": {"demand": "9"}}, "no rows 9"),
        ({"period_format": "FY"}, "describes no period"),
    ):
        with pytest.raises(InputError, match=words):
            read_files(files, **{**pointed, **wrong})


W10_W11 = {"2027-W10": 1, "2027-W11": 2}


@pytest.mark.parametrize(
    ("text", "choices", "expected"),
    [
        ("品目,2027년 1월,2027년 2월|A,1,2", {}, {"2027-01": 1, "2027-02": 2}),
        ("item,2027年3月8日,2027年3月15日|A,1,2", {}, W10_W11),
        ("item,2027年第10周,2027年第11周|A,1,2", {}, W10_W11),
        ("月份,A|12月,1|1月,2", {"year": 2026}, {"2026-12": 1, "2027-01": 2}),
        ("item,Set,Out|A,1,2", {"year": 2027}, {"2027-09": 1, "2027-10": 2}),
        ("item,Bedarf KW10 2027,Bedarf KW11 2027|A,1,2", {}, W10_W11),
        (
            "item,Aug 27 plan,Aug 27 sold,Sep 27 plan,Sep 27 sold|A,1,8,2,9",
            {"series": "plan"},
            {"2027-08": 1, "2027-09": 2},
        ),
        (",Jahr 2026,Jahr 2027|item,KW 53,KW 1|A,1,2", {}, {"2026-W53": 1, "2027-W01": 2}),
        ("item,yw,qty|A,2710,1|A,2711,2", {"columns": {"yw": "period"}, "period_format": "YYWW"}, W10_W11),
        ("item,Week beginning,qty|A,2027-03-07,1|A,2027-03-14,2", {}, W10_W11),
        ("item,Week starting,qty|A,2027-03-06,1|A,2027-03-13,2", {}, W10_W11),
        ("item,Week ending,qty|A,2027-03-14,1|A,2027-03-21,2", {}, W10_W11),
        ("item,2027-03-07,2027-03-14|A,1,2", {"week_dates": "start"}, W10_W11),
        ("item,date,slut,qty|A,2027-03-07,2027-03-13,1|A,2027-03-14,2027-03-20,2", {}, W10_W11),
        (
            "item,von,date,qty|A,2027-03-08,2027-03-21,2|A,2027-03-22,2027-03-28,5",
            {},
            {**W10_W11, "2027-W11": 1, "2027-W12": 5},
        ),
    ],
)
def test_periods_of_other_calendars(read_files, text, choices, expected):
    plant = read_files({"demand": text}, **choices)
    assert dict(zip(plant.periods, plant.demand[0].tolist(), strict=True)) == expected


def test_first_days_four_and_five_weeks_apart_are_fiscal_periods(read_files):
    plant = read_files({"demand": "item,2027-01-04,2027-02-01,2027-03-01,2027-04-05|A,4,8,15,16"})
    assert plant.demand[0].tolist() == [1] * 4 + [2] * 4 + [3] * 5 + [4] * 4


def test_sundays_that_do_not_say_what_they_are_are_a_question(read_files):
    with pytest.raises(InputError, match="every date is a Sunday"):
        read_files({"demand": "item,2027-03-07,2027-03-14|A,1,2"})


def test_a_grid_of_changeovers_is_known_whatever_its_case_and_remarks(read_files):
    files = {
        "demand": "item,W1|A,5|B,5",
        "items": "item,family|A,Light|B,Dark",
        "routings": "item,resource,run_time|A,Mixer 1,1|B,Mixer 1,1",
        "capacity": "resource,regular|Mixer\u00a01,99",
        "changeovers": "DARK,LIGHT,From,Remarks|1,,light,quick|,4,dark,wash twice|1,4,Total,",
    }
    rows = read_files(files).tables["changeovers"]
    assert {(r["from_family"], r["family"]): r["setup_time"] for r in rows} == {
        ("Light", "Dark"): 1,
        ("Dark", "Light"): 4,
    }


def test_a_price_that_is_no_number_stops_no_plan(read_files):
    plant = read_files({"demand": "Item,W1|A,1|B,1", "items": "Item,List price,On hand|A,on request,1|B,4.5,1"})
    assert plant.item_columns["price"].tolist() == pytest.approx([float("nan"), 4.5], nan_ok=True)
    assert "'on request' is not a number, so it counts as empty" in plant.warnings[0]


def test_the_standing_row_of_a_line_called_line_is_no_heading(read_files):
    files = {"demand": "item,2027-W10,2027-W11|A,1,1", "routings": "item,resource,run_time|A,LINE,1"}
    plant = read_files({**files, "capacity": "resource,period,regular|LINE,,100|LINE,2027-W10,60"})
    assert plant.regular.tolist() == [[60, 100]]
