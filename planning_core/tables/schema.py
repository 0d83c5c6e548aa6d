"""Every table, declared once. Validation, the editor, the Excel template and docs/planner/tables.md follow it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

_TITLES = {
    "bom": "Bill of materials",
    "cushions": "Reserved safety stock",
    "reserves": "Reserved overtime",
    "plans": "Earlier plans",
    "forecasts": "Earlier forecasts",
    "orders": "Customer orders",
    "actuals": "Actual demand",
    "overrides": "Forecast overrides",
    "work_orders": "Work orders",
    "known_exports": "Known exports",
    "stock_lines": "Stock by export",
    "sales_lines": "Sales by day",
    "run_order": "Run order",
}


@dataclass(frozen=True)
class Column:
    name: str
    kind: Literal["text", "number", "period", "date"]  # a date may also be written as a period
    help: str
    key: bool = False
    required: bool = False  # the header must have it
    blank: str = ""  # what an empty cell means, where that is not 0; it also lets a key be empty
    signed: bool = False
    monthly: bool = False  # a period of the upper levels: a month, where the plant plans in weeks
    is_lenient: bool = False  # no plan rests on it, so a cell that cannot be read is named and counts as empty
    refers_to: str = ""  # the table whose key lists the valid values


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    help: str
    columns: tuple[Column, ...]
    quantities: bool = False  # quantities by period: may be wide, and repeated rows add up
    sparse: bool = False  # an empty cell of the wide form is no row at all, rather than 0
    may_repeat: bool = False  # rows of one key stay apart, and the table's own check judges them
    kept_by_imports: bool = False  # nobody need fill it in

    @property
    def title(self) -> str:
        return _TITLES.get(self.name, self.name.capitalize())

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns if column.key)

    @property
    def row_keys(self) -> tuple[str, ...]:
        """The keys that name a row of the wide form."""
        return tuple(
            column.name for column in self.columns if column.key and column.required and column.name != "period"
        )

    @property
    def optional_keys(self) -> tuple[str, ...]:
        """The keys that a row may leave empty, and a file may lack."""
        return tuple(column.name for column in self.columns if column.key and not column.required)

    @property
    def quantity(self) -> Column:
        return self.columns[self.names.index("quantity")]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)


@dataclass(frozen=True)
class Setting:
    name: str
    help: str
    default: str
    choices: tuple[str, ...] = ()
    number: Literal["", "whole", "chance", "any"] = ""


def _key(name: str, kind: Literal["text", "period"], help: str, refers_to: str = "") -> Column:
    return Column(name, kind, help, key=True, required=True, refers_to=refers_to)


def _route(help: str, blank: str) -> Column:
    return _optional_key("route", help, blank)


def _optional_key(name: str, help: str, blank: str) -> Column:
    return Column(name, "text", help, key=True, blank=blank)


def _quantity(help: str) -> Column:
    return Column("quantity", "number", help, required=True)


_ITEM = _key("item", "text", "The item's code.", refers_to="items")
_PERIOD = _key("period", "period", "A whole number (7), an ISO week (2027-W01) or a month (2027-01).")
_MONTH = Column(
    "period", "period", "A month (2027-01), or a number where periods are numbered.", True, True, monthly=True
)
_EXPORT = _optional_key("export", "The export that gave the row, and whose next full list replaces it.", "typed in")
_ANY_RESOURCE = _optional_key("resource", "A line, machine or crew.", "every one")
_LINE = _optional_key("line", "The line's number within the order.", "told apart by its item")
_LENGTH = Column("periods", "number", "How many of the plant's periods the row covers.", blank="1")
COSTS = {
    "unit_cost": "Cost of making one unit.",
    "holding_cost": "Cost of one unit in stock at the end of a period.",
    "backlog_cost": "Cost of one unit still owed at the end of a period.",
    "setup_cost": "Cost of each period in which the item is made.",
}

_AS_BOUGHT = "as in items; 0 if the item is also made"
_NO_COST = {
    "holding_cost": "estimated, or else 0",
    "backlog_cost": "never late by choice",
    "setup_cost": "estimated, or else 0",
}

TABLES = {
    table.name: table
    for table in (
        Table(
            "items",
            "What the plant makes, with its costs and opening stock.",
            (
                _key("item", "text", "The item's code. Codes are text: 0017 and 17 are two items."),
                Column("description", "text", "A name that people recognise."),
                Column("family", "text", "The group that the item is filtered under."),
                Column("type", "text", "The wider group that the aggregate plan deals in.", blank="its family"),
                *(Column(name, "number", help, blank=_NO_COST.get(name, "")) for name, help in COSTS.items()),
                Column("on_hand", "number", "Opening stock. Below zero, it is backlog to be made up.", signed=True),
                Column("safety_stock", "number", "Stock to keep at all times, restored as early as capacity allows."),
                Column("max_stock", "number", "The most that may be in stock at a period's end.", blank="no limit"),
                Column("min_lot", "number", "The smallest quantity worth making."),
                Column("lot_multiple", "number", "Every lot is a whole number of these.", blank="any quantity"),
                Column(
                    "max_lot",
                    "number",
                    "The most in one lot, which is what one route makes in a period.",
                    blank="no limit",
                ),
                Column(
                    "shelf_life",
                    "number",
                    "The periods that a unit may be kept: with 1, what comes in period 3 is gone by the end of 4.",
                    blank="no limit",
                ),
                Column(
                    "lost_sale_cost",
                    "number",
                    "Cost of a unit not sold: for capacity risk, and for what is still owed if shortage is priced.",
                    blank="well above its cost",
                ),
                Column(
                    "lead_time",
                    "number",
                    "Whole periods from a lot until it can be used. For a product, only with plan_parts together.",
                ),
                Column("change_weight", "number", "How many times a change to this item counts.", blank="1"),
                Column(
                    "run_every",
                    "number",
                    "The periods that you like between two lots, from which a missing setup cost is estimated.",
                    blank="as in settings",
                ),
                Column(
                    "procurement",
                    "text",
                    "make or buy: the kind of order that its lots become.",
                    blank="buy for a part with no routing and no bill, else make",
                ),
                Column("price", "number", "The selling price of one unit.", blank="unknown", is_lenient=True),
                Column("replaces", "text", "The item whose past sales this one takes over in a forecast from actuals."),
                Column("first_period", "date", "It has no forecast or safety stock before this.", blank="always"),
                Column("last_period", "date", "Nor after this.", blank="always"),
            ),
        ),
        Table(
            "demand",
            "The forecast. Its first to last period is the horizon.",
            (
                _ITEM,
                _PERIOD,
                _quantity("Units wanted in the period."),
                Column("sd", "number", "Its standard deviation; only in the long form.", blank="estimated"),
            ),
            quantities=True,
        ),
        Table(
            "routings",
            "The time that items take on resources. An item with no row, such as a bought part, uses no capacity.",
            (
                _ITEM,
                _key("resource", "text", "A line, machine or crew.", refers_to="capacity"),
                Column("run_time", "number", "Time to make one unit, in the unit of the resource's capacity."),
                Column("setup_time", "number", "Time lost in each period in which the item is made."),
                Column("stage", "number", "The resource's place in the flow, for capacity risk. Lower comes first."),
                _route("Rows of one route are used together, and an item's routes are alternatives.", "its only route"),
                Column("run_cost", "number", "Cost of one unit on this row, on top of the item's."),
                Column("setup_cost", "number", "Cost of a setup on this row, on top of the item's."),
                Column(
                    "yield",
                    "number",
                    "The share of a lot that comes out good; a route's rows multiply. A lot is what is started.",
                    blank="1",
                ),
            ),
        ),
        Table(
            "suppliers",
            "Ways to buy an item, beside any routes that make it. What is bought takes no time and no parts.",
            (
                _ITEM,
                _key("supplier", "text", "Its name, which is also the route's in plans, pins and work orders."),
                Column("price", "number", "Of one unit, in place of the unit cost.", blank="the item's unit cost"),
                Column("lead_time", "number", "Whole periods until delivery. It always counts.", blank=_AS_BOUGHT),
                Column("min_lot", "number", "The smallest order.", blank=_AS_BOUGHT),
                Column("lot_multiple", "number", "Every order is a whole number of these.", blank=_AS_BOUGHT),
                Column("order_cost", "number", "Of each order, in place of the setup cost.", blank=_AS_BOUGHT),
            ),
        ),
        Table(
            "capacity",
            "The time that each resource has.",
            (
                _key("resource", "text", "A line, machine or crew."),
                Column("period", "period", _PERIOD.help, key=True, blank="every period not listed"),
                Column(
                    "regular", "number", "Time available at no extra cost.", required=True, blank="its shifts, or 0"
                ),
                Column("overtime", "number", "The most time that can be added."),
                Column("overtime_cost", "number", "Cost of one time unit of overtime."),
                Column("regular_cost", "number", "Cost of one regular time unit. The master schedule leaves it out."),
                Column("extra", "number", "Regular time on top, which no closure cuts, such as an extra shift."),
            ),
        ),
        Table(
            "shifts",
            "The weekly shifts. They time the lots, and give the regular time of a resource with none in capacity.",
            (
                _ANY_RESOURCE,
                _key("day", "text", "A weekday (Mon), or several (Mon-Fri). A shift belongs to the day of its start."),
                _key("start", "text", "A time of day (06:00)."),
                Column("end", "text", "Likewise. If it is not after the start, it is on the next day.", required=True),
            ),
            may_repeat=True,
        ),
        Table(
            "closures",
            "Holidays and shutdowns. They take their shifts away, or else their share of Monday to Friday.",
            (
                _ANY_RESOURCE,
                Column("from", "date", "The first day (2027-03-29), week or month.", key=True, required=True),
                Column("to", "date", "The last, which is closed too.", blank="as from"),
                Column("reason", "text", "What the chart calls it."),
            ),
            may_repeat=True,
        ),
        Table(
            "resources",
            "Resources whose setup lasts into the next period.",
            (
                _key("resource", "text", "A line, machine or crew.", refers_to="capacity"),
                Column(
                    "keeps_setup",
                    "text",
                    "yes or no. A route is carried only if all its resources keep theirs.",
                    required=True,
                ),
                Column("set_up_for", "text", "The item that is on it at the start."),
            ),
        ),
        Table(
            "changeovers",
            "What it takes to turn a resource to a family, on top of the item's setup.",
            (
                _key("family", "text", "As in items."),
                _key("resource", "text", "A line, machine or crew.", refers_to="capacity"),
                Column("setup_time", "number", "Time lost, in the unit of the resource's capacity."),
                Column("setup_cost", "number", "Its cost."),
                _optional_key(
                    "from_family", "The family that ran before. A file may hold these as a grid.", "any other"
                ),
            ),
        ),
        Table(
            "costs",
            "Costs that differ from those in items for one period.",
            (_ITEM, _PERIOD, *(Column(name, "number", help, blank="as in items") for name, help in COSTS.items())),
        ),
        Table(
            "plans",
            "Plans released earlier, which change is measured against.",
            (
                _key("issued", "period", "The plan's first period. It covers that to the last period that it lists."),
                _key("item", "text", "The item's code. An item that a plan does not list is not compared with it."),
                _PERIOD,
                Column("quantity", "number", "Units that the plan scheduled.", required=True),
                _route("Where it is named, a lot that moves to another route is a change.", "any route"),
            ),
            quantities=True,
            sparse=True,
        ),
        Table(
            "orders",
            "Customer orders. They consume the forecast: demand is the orders, plus the forecast that is left.",
            (
                _ITEM,
                _PERIOD,
                _quantity("Units ordered. Any from before the horizon are owed on top of the first period."),
                _optional_key("order", "The order's number, by which a later import amends it.", "none"),
                _LINE,
                _optional_key("customer", "Who ordered it.", "unknown"),
                Column("priority", "number", "1 is served first where not all can be.", blank="last"),
                Column(
                    "shipped",
                    "number",
                    "Units of the quantity that have left stock. In the first period they have used up its forecast.",
                ),
                _EXPORT,
            ),
            quantities=True,
            sparse=True,
        ),
        Table(
            "batches",
            "Opening stock with its dates, which a stock list fills. The oldest is used first.",
            (
                _key(
                    "item",
                    "text",
                    "The item's code. Any further on_hand counts as fresh; with none, these are its stock.",
                ),
                Column("batch", "text", "Its number.", key=True, required=True, blank="not numbered"),
                _quantity("Units of the item's opening stock."),
                Column("expires", "date", "A date or a period. It can be used through that period.", blank="fresh"),
                _EXPORT,
            ),
        ),
        Table(
            "receipts",
            "Supply on its way that has no order number. It costs nothing more and uses no capacity.",
            (
                _ITEM,
                _PERIOD,
                _quantity("Units arriving. Any from before the horizon arrive in its first period."),
                _EXPORT,
            ),
            quantities=True,
            sparse=True,
        ),
        Table(
            "work_orders",
            "The ERP's open production and purchase orders. If it has any of a kind, it must have all of that kind.",
            (
                Column("order", "text", "The ERP's number.", key=True, required=True, blank="not numbered yet"),
                _LINE,
                _key("item", "text", "The item's code. An order for an unknown item is kept, and left alone."),
                Column("kind", "text", "make or buy.", key=True, blank="the item's procurement"),
                Column("route", "text", "Its route or its line; for a purchase, the supplier."),
                _quantity("Units ordered."),
                Column("done", "number", "Units that are already in stock."),
                Column("start", "date", "A date (2027-03-08) or a period.", blank="the lead time before due"),
                Column("due", "date", "When it arrives, likewise.", blank="the lead time after start"),
                Column(
                    "status",
                    "text",
                    "A planned order is a lot of the plan. A firm or started one stands; one partly done is started.",
                    blank="planned to make, firm to buy",
                ),
                _optional_key("reference", "That of the change that created it.", "none"),
                Column(
                    "awaiting",
                    "text",
                    "What the ERP has yet to confirm: a release's create, change or cancel, or the order's arrival.",
                ),
                _EXPORT,
            ),
            may_repeat=True,
        ),
        Table(
            "pins",
            "Quantities fixed by hand; the rest is planned around them. A cell may be pinned only once.",
            (
                _ITEM,
                _PERIOD,
                _quantity("Units to make. 0 forbids a lot; an empty cell is no pin."),
                _route("The route whose lot is pinned.", "all routes together"),
            ),
            quantities=True,
            sparse=True,
        ),
        Table(
            "run_order",
            "The order of each line's runs: as released, which stays unless another pays, or as a planner keeps it.",
            (
                _key("resource", "text", "A line, machine or crew."),
                _PERIOD,
                Column("position", "number", "The run's place, from 1.", key=True, required=True),
                Column("item", "text", "The item's code.", required=True),
                Column("route", "text", "Its route."),
                Column("order", "text", "The number of a firm or started order."),
                Column("kept", "text", "yes if every plan must hold to this period's order."),
            ),
            kept_by_imports=True,
        ),
        Table(
            "forecasts",
            "Earlier forecasts, which show how demand has moved since a plan was released.",
            (
                _key("issued", "period", "The forecast's first period."),
                _key("item", "text", "The item's code."),
                _PERIOD,
                _quantity("Units that were forecast."),
            ),
            quantities=True,
            sparse=True,
        ),
        Table(
            "actuals",
            "Demand as it came in past periods, which forecasts are made from and policies are replayed on.",
            (_key("item", "text", "The item's code."), _PERIOD, _quantity("Units that were wanted.")),
            quantities=True,
        ),
        Table(
            "overrides",
            "Your own figures, which take the place of any forecast that is made from actuals.",
            (_key("item", "text", "The item's code."), _PERIOD, _quantity("Units wanted in the period.")),
            quantities=True,
            sparse=True,
        ),
        Table(
            "adjustments",
            "Promotions, lost customers and the like. They lie over every forecast, imported or made, until removed.",
            (
                _optional_key("item", "The item's code.", "the family's items"),
                _optional_key("family", "As in items.", "the item alone"),
                Column("from", "date", "The first period, or a date in it.", key=True, required=True),
                Column("to", "date", "The last.", blank="from then on"),
                Column("factor", "number", "Multiplies the forecast; 1.5 is half as much again.", blank="1"),
                Column(
                    "quantity",
                    "number",
                    "Units added in each period, after the factor. A family's are shared by its items' forecasts.",
                    signed=True,
                ),
                Column("reason", "text", "Why."),
            ),
        ),
        Table(
            "bom",
            "The bill of materials.",
            (
                _key("parent", "text", "The item that is assembled.", refers_to="items"),
                _key("part", "text", "An item that goes into it.", refers_to="items"),
                _quantity("Units of the part in one of the parent."),
                Column("scrap", "number", "A share that is added to the quantity; 0.02 is 2%."),
                Column(
                    "valid_from",
                    "period",
                    "The first period of the parent's lots that the line applies to.",
                    key=True,
                    blank="always",
                ),
                Column("valid_to", "period", "And the last.", key=True, blank="always"),
            ),
        ),
        Table(
            "outlook",
            "Demand by month beyond the horizon, for the aggregate plan.",
            (_ITEM, _MONTH, _quantity("Units wanted in the whole month. Weeks within the horizon follow demand.")),
            quantities=True,
        ),
        Table(
            "families",
            "Items that share a setup. A family that is not listed costs the sum of its items' setups.",
            (_key("family", "text", "As in items."), Column("setup_cost", "number", "Cost of setting it up.")),
        ),
        Table(
            "types",
            "What the aggregate plan needs beyond what it derives from the items.",
            (
                _key("type", "text", "As in items."),
                Column("closing_stock", "number", "The least stock at the end of the last month."),
                Column("subcontract_cost", "number", "Cost of one unit bought in.", blank="not possible"),
                Column("material_cost", "number", "Raw material for a unit, delivered a month ahead.", blank="none"),
                Column("material_holding_cost", "number", "Cost of holding that for one period of the plant."),
                Column("material_on_hand", "number", "Opening raw material, in units of product."),
            ),
        ),
        Table(
            "workforce",
            "Resources whose regular time and overtime grow and shrink with their crew.",
            (
                _key("resource", "text", "A line, machine or crew.", refers_to="capacity"),
                Column("workers", "number", "Today's crew, which gives the hours in capacity.", required=True),
                Column("wage", "number", "Cost of one worker for one period of the plant."),
                Column("hiring_cost", "number", "Cost of taking one worker on."),
                Column("layoff_cost", "number", "Cost of letting one go."),
                Column("closing_workers", "number", "The crew in the last month.", blank="free"),
            ),
        ),
        Table(
            "volumes",
            "The released aggregate plan, by type.",
            (
                _key("type", "text", "As in items."),
                _MONTH,
                _LENGTH,
                _quantity("Units to make."),
                Column("subcontracted", "number", "Units bought in."),
                Column("deliveries", "number", "Raw material delivered.", blank="none"),
                Column("stock", "number", "Expected stock at the month's end.", blank="unknown", signed=True),
                Column("firm", "number", "Units that firm and started orders made then, on top of the quantity."),
            ),
        ),
        Table(
            "staffing",
            "The released aggregate plan, by resource.",
            (
                _key("resource", "text", "A line, machine or crew."),
                _MONTH,
                _LENGTH,
                Column("overtime", "number", "Overtime granted.", blank="as in capacity"),
                Column("workers", "number", "The crew.", blank="as today"),
            ),
        ),
        Table(
            "splits",
            "Monthly quantities of families and items that are fixed by hand.",
            (
                _key("level", "text", "family or item."),
                _key("name", "text", "The family's name or the item's code."),
                _MONTH,
                _quantity("Units to make."),
                Column("periods", "number", _LENGTH.help, blank="those of the month that are planned"),
            ),
        ),
        Table(
            "reserves",
            "The overtime that Capacity risk handed to the master schedule.",
            (
                _key("resource", "text", "A line, machine or crew."),
                _PERIOD,
                Column("overtime", "number", "The most to use.", required=True),
            ),
        ),
        Table(
            "cushions",
            "The safety stocks that it handed over.",
            (
                _key("item", "text", "The item's code."),
                Column("period", "period", _PERIOD.help, key=True, blank="every period not listed"),
                Column("safety_stock", "number", "Holds where it is above the item's own.", required=True),
            ),
        ),
        Table(
            "attributes",
            "Further facts about items, such as plant, unit or planner, which exported orders can carry.",
            (
                _key("item", "text", "The item's code."),
                _key("name", "text", "The heading that the fact was imported under."),
                Column("value", "text", "Its text.", required=True),
            ),
        ),
        Table(
            "known_exports",
            "The exports that have given orders, stock or sales, and how each is taken.",
            (
                _key("table", "text", "orders, work_orders, receipts, actuals, or items for stock."),
                _key("export", "text", "The name of its file and sheet, without dates and counters."),
                Column("mode", "text", "full, update or add.", required=True),
                Column("holds", "text", "The kinds of its work orders, or the locations of its stock, between bars."),
                Column("numbered_by", "text", "The heading of its order numbers."),
                Column("imported", "period", "The horizon's first period at its last import.", blank="unknown"),
                Column("ahead", "text", "yes if it has come again since the period was planned, for the next one."),
            ),
            kept_by_imports=True,
        ),
        Table(
            "stock_lines",
            "What each export last counted, so that lists of several warehouses add up.",
            (_EXPORT, _key("item", "text", "The item's code."), Column("counted", "number", "Units.", signed=True)),
            kept_by_imports=True,
        ),
        Table(
            "sales_lines",
            "The latest sales behind actuals, so that exports add up and a correction finds what it corrects.",
            (
                _EXPORT,
                _optional_key("document", "The invoice or delivery.", "told apart by its day"),
                _key("item", "text", "The item's code."),
                Column("day", "date", "A date (2027-03-08) or a period.", key=True, required=True),
                Column("sold", "number", "Units. Below zero, a return.", signed=True),
                _LINE,
            ),
            may_repeat=True,
            kept_by_imports=True,
        ),
        Table(
            "settings",
            "Choices that hold for the whole plant.",
            (_key("name", "text", "The setting."), Column("value", "text", "Its value.", required=True)),
        ),
    )
}

SETTINGS = {
    setting.name: setting
    for setting in (
        Setting(
            "time_unit",
            "The unit of the times in routings and capacity. Imported times in another unit are converted to it.",
            "",
            ("hours", "minutes", "seconds"),
        ),
        Setting(
            "time_zone",
            "Such as Europe/Berlin. With it, a shift is an hour shorter or longer when the clocks change.",
            "",
        ),
        Setting(
            "consume_backward",
            "How many periods back an order may consume forecast, once that of its own period is used up.",
            "0",
            number="whole",
        ),
        Setting("consume_forward", "And how many periods on, after that.", "0", number="whole"),
        Setting(
            "unit_value",
            "For estimates: the value of one unit of an item with no unit cost. Empty: 1.",
            "",
            number="any",
        ),
        Setting(
            "carrying_rate",
            "For estimates: what a year in stock costs, as a share of the value. Empty: 0.2, which is 20%.",
            "",
            number="any",
        ),
        Setting("line_hour_cost", "For estimates: the cost of one hour of setup time.", "", number="any"),
        Setting(
            "run_every", "For estimates: the periods between two lots, where no setup time is priced.", "", number="any"
        ),
        Setting(
            "opening_stock",
            "It is uncounted from when the horizon moves without new stock until stock is imported; plans then warn.",
            "counted",
            ("counted", "uncounted"),
        ),
        Setting(
            "plan_parts",
            "With together, parts are in the master schedule, its cost and instability. With after, MRP plans them.",
            "after",
            ("after", "together"),
        ),
        Setting(
            "shortage",
            "With last-resort, service comes before cost. With priced, backlog_cost and lost_sale_cost decide.",
            "last-resort",
            ("last-resort", "priced"),
        ),
        Setting(
            "shortage_margin",
            "How much more than the least shortage a plan of the curve may have; 0.1 is 10%. Never on booked orders.",
            "0.1",
            number="any",
        ),
        Setting(
            "unit_costs",
            "With rolled-up, a unit cost includes the item's parts, as an ERP's standard cost does.",
            "added",
            ("added", "rolled-up"),
        ),
        Setting(
            "epsilon_of",
            "The cost that ε and the suggestion's limit are shares of, in the master schedule.",
            "total",
            ("total", "controllable"),
        ),
        Setting("whole_units", "Whether an item with no lot multiple is made in whole units.", "no", ("no", "yes")),
        Setting("currency", "The symbol or code shown with costs.", ""),
        Setting(
            "closing_stock",
            "With free, a lot may be kept although demand fell; zero makes nothing beyond the horizon's demand.",
            "free",
            ("free", "zero"),
        ),
        Setting("frozen_periods", "So many periods from the start keep the released quantities.", "0", number="whole"),
        Setting("thawed_from", "From this period on nothing is frozen, until the next release.", ""),
        Setting(
            "release_periods",
            "Only lots that start within so many periods become orders; with 0, all do.",
            "0",
            number="whole",
        ),
        Setting("near_periods", "Over so many periods from the start, change counts for more.", "0", number="whole"),
        Setting(
            "near_weight",
            "How many times a change in the first period counts. It falls evenly to 1 after near_periods.",
            "2",
            number="any",
        ),
        Setting(
            "order_weight",
            "Each order touched counts as so many units of change, on top of its own.",
            "0",
            number="any",
        ),
        Setting(
            "measure",
            "How the master schedule counts instability when it opens. With lambda or epsilon, the default is change.",
            "orders-and-units",
            (
                "orders-and-units",
                "orders",
                *(worst + name for worst in ("", "worst-") for name in ("change", "global", "local", "smooth")),
            ),
        ),
        Setting("lambda", "The price of change that the master schedule opens with.", "", number="any"),
        Setting("epsilon", "Or else the extra cost that it opens with; 0.01 is 1%.", "", number="any"),
        Setting("follow_aggregate", "Whether the master schedule keeps to the released volumes.", "yes", ("yes", "no")),
        Setting("aggregate_tolerance", "How far it may stray from them; 0.1 is 10%.", "0.1", number="any"),
        Setting(
            "cycle_stock", "Whether the aggregate plan carries the stock that economic lots leave.", "no", ("no", "yes")
        ),
        Setting("hours_margin", "Hours that it adds for weekly peaks; 0.1 is 10%.", "0", number="any"),
        Setting("storage_limit", "The most stock and raw material in the workforce model, in units.", "", number="any"),
        Setting(
            "service_level", "The chance of meeting demand that plans aim for; 0.95 is 95%.", "0.95", number="chance"
        ),
        Setting(
            "safety_from_sd",
            "Whether each period's safety stock is raised to cover its sd at the service level.",
            "no",
            ("no", "yes"),
        ),
        Setting(
            "forecast_periods",
            "With more than 0, an import of actuals without a forecast makes one, for so many periods.",
            "0",
            number="whole",
        ),
        Setting(
            "demand_variation", "Demand's deviation as a share, for items with no sd; 0.2 is 20%.", "", number="any"
        ),
        Setting(
            "sub_periods", "For capacity risk: steps in a period. Empty: 7 with stages, else 1.", "", number="whole"
        ),
        Setting(
            "bucket",
            "What dates in files are gathered into. With auto, dates a month apart are months, and others weeks.",
            "auto",
            ("auto", "week", "month"),
        ),
    )
}
