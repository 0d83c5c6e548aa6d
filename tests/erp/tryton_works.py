"""A small furniture works in a real Tryton, which runs in the test's own process on SQLite."""

import hashlib
import os
import shutil
import sqlite3
import time
import urllib.parse
import uuid
import warnings
from contextlib import ExitStack, closing, contextmanager
from datetime import date, timedelta
from decimal import Decimal
from email import charset
from functools import cache
from importlib.metadata import distributions
from typing import NamedTuple
from unittest.mock import patch

import proteus.config
from proteus import Model, Wizard

from docs.examples import tryton_exports

MODULES = ["production", "purchase", "sale", "stock_forecast"]
FIRST_MONDAY = date(2027, 3, 8)
SUPPLIER = "Parts Supplier"
CUSTOMER = "Furniture Shop"


class Item(NamedTuple):
    name: str
    unit: str
    cost: str
    lead_days: int = 0
    bill: dict | None = None
    price: str | None = None


ITEMS = {
    "TUBE": Item("Steel tube", "Meter", "4", lead_days=7),
    "BOARD": Item("Plywood board", "Unit", "6", lead_days=14),
    "SCREW": Item("Screw", "Unit", "0.1", lead_days=7),
    "LEG": Item("Leg", "Unit", "3", bill={"TUBE": 0.5}),
    "STOOL": Item("Stool", "Unit", "20", bill={"LEG": 3, "BOARD": 1, "SCREW": 6}, price="35"),
    "CHAIR": Item("Chair", "Unit", "32", bill={"LEG": 4, "BOARD": 2, "SCREW": 12}, price="55"),
    "TABLE": Item("Table", "Unit", "48", bill={"LEG": 4, "BOARD": 4, "SCREW": 16}, price="90"),
}


class OpenOrder(NamedTuple):
    kind: str
    number: str
    item: str
    quantity: float
    start: date
    due: date
    state: str
    reference: str


class ShortOfParts(Exception):
    pass


def monday(week):
    """Returns the first day of a week, counted from 0."""
    return FIRST_MONDAY + timedelta(weeks=week)


def one(model, **values):
    (record,) = Model.get(model).find([(name, "=", value) for name, value in values.items()])
    return record


def open_moves(moves):
    return [move for move in moves if move.state not in ("done", "cancelled")]


class Works:
    """What the people of the works do in Tryton. Assign to `today` to let time pass."""

    def __init__(self):
        self.today = FIRST_MONDAY

    def build(self):
        self._add_company()
        self.supplier, self.customer = (Model.get("party.party")(name=name) for name in (SUPPLIER, CUSTOMER))
        for party in (self.supplier, self.customer):
            party.save()
        self.warehouse = one("stock.location", type="warehouse")
        self.storage = self.warehouse.storage_location
        # One zone for everything saves the moves between zones.
        self.warehouse.input_location = self.warehouse.output_location = self.storage
        self.warehouse.save()
        self.products = {}
        for code, item in ITEMS.items():
            self._add_product(code, item)

    def _add_company(self):
        currency = Model.get("currency.currency")(name="Euro", code="EUR", symbol="€")
        currency.save()
        party = Model.get("party.party")(name="Furniture Works")
        party.save()
        wizard = Wizard("company.company.config")
        wizard.execute("company")
        wizard.form.party = party
        wizard.form.currency = currency
        wizard.execute("add")
        proteus.config.get_config().set_context(Model.get("res.user").get_preferences(True, {}))
        # With no invoices, the works needs no chart of accounts.
        for module in ("purchase", "sale"):
            settings = Model.get(f"{module}.configuration")(1)
            setattr(settings, f"{module}_invoice_method", "manual")
            settings.save()
        self.category = Model.get("product.category")(name="Goods", accounting=True)
        self.category.save()

    def _add_product(self, code, item):
        unit = one("product.uom", name=item.unit)
        template = Model.get("product.template")(code=code, name=item.name, type="goods", default_uom=unit)
        template.account_category = self.category
        template.producible = bool(item.bill)
        template.purchasable = not item.bill
        if item.price:
            template.salable = True
            template.list_price = Decimal(item.price)
            template.lead_time = timedelta(0)
        template.products[0].cost_price = Decimal(item.cost)
        template.save()
        product = self.products[code] = template.products[0]
        if item.bill:
            bill = Model.get("production.bom")(name=item.name)
            bill.outputs.new(product=product, quantity=1)
            for part, quantity in item.bill.items():
                bill.inputs.new(product=self.products[part], quantity=quantity)
            bill.save()
            product.boms.new(bom=bill)
            product.save()
        else:
            offer = Model.get("purchase.product_supplier")(template=template, party=self.supplier)
            offer.lead_time = timedelta(days=item.lead_days)
            offer.prices.new(quantity=0, unit_price=Decimal(item.cost))
            offer.save()

    def go_to_week(self, week, day=0):
        self.today = monday(week) + timedelta(days=day)

    def set_stock(self, quantities):
        """Books a count of these items, and leaves the others as they are."""
        inventory = Model.get("stock.inventory")(location=self.storage, date=self.today, empty_quantity="keep")
        for code, quantity in quantities.items():
            inventory.lines.new(product=self.products[code], quantity=quantity)
        inventory.click("confirm")

    def stock(self):
        """Returns every item's quantity in the storage zone today."""
        context = proteus.config.get_config().context | {"locations": [self.storage.id], "stock_date_end": self.today}
        ids = [product.id for product in self.products.values()]
        rows = Model.get("product.product").read(ids, ["code", "quantity"], context)
        return {row["code"]: row["quantity"] for row in rows}

    def set_forecast(self, weekly, first_week=0):
        """Replaces the forecasts of the weeks given. Each item has a list of quantities, all of the same length."""
        forecasts = Model.get("stock.forecast")
        destination = one("stock.location", type="customer")
        weeks = {monday(week): row for week, row in enumerate(zip(*weekly.values(), strict=True), first_week)}
        earlier = forecasts.find([("from_date", "in", list(weeks)), ("active", "in", [True, False])])
        forecasts.click(earlier, "draft")
        forecasts.delete(earlier)
        products = [self.products[code] for code in weekly]
        values = []
        for day, quantities in weeks.items():
            lines = [
                {"product": p.id, "unit": p.default_uom.id, "quantity": q, "minimal_quantity": min(q, 1)}
                for p, q in zip(products, quantities, strict=True)
            ]
            dates = {"from_date": day, "to_date": day + timedelta(days=6)}
            values.append({"destination": destination.id, "lines": [("create", lines)], **dates})
        context = proteus.config.get_config().context
        forecasts.confirm(forecasts.create(values, context), context)

    def add_sale(self, item, quantity, due):
        """Returns the number of a confirmed sale of one line."""
        from trytond import config

        sale = Model.get("sale.sale")(party=self.customer, sale_date=self.today, shipping_date=due)
        line = sale.lines.new(product=self.products[item], quantity=quantity)
        line.unit_price = Decimal(ITEMS[item].price)
        sale.click("quote")
        # A processed sale can never be cancelled. Left to a worker, as in Tryton's grace period, it stays confirmed.
        config.set("queue", "worker", "True")
        try:
            sale.click("confirm")
        finally:
            config.set("queue", "worker", "False")
        return sale.number

    def cancel_sale(self, number):
        """A sale that has gone to the warehouse loses its rest instead, and is then done."""
        sale = one("sale.sale", number=number)
        if sale.state == "confirmed":
            sale.click("draft")
            sale.click("cancel")
            return
        for shipment in open_moves(sale.shipments):
            shipment.click("cancel")
        wizard = Wizard("sale.handle.shipment.exception", [sale])
        wizard.form.ignore_moves.extend(wizard.form.ignore_moves.find())
        wizard.execute("handle")

    def ship(self, number, quantity=None):
        """Returns how much was shipped: the quantity, or else all that is open, as far as the stock goes."""
        sale = one("sale.sale", number=number)
        if sale.state == "confirmed":
            sale.click("process")
        (shipment,) = open_moves(sale.shipments)
        (move,) = shipment.outgoing_moves
        quantity = min(move.quantity if quantity is None else quantity, self.stock()[move.product.code])
        if quantity <= 0:
            return 0
        if quantity != move.quantity:
            shipment.click("draft")
            shipment.outgoing_moves[0].quantity = quantity
            shipment.click("wait")
        for button in ("assign_try", "pack", "do"):
            shipment.click(button)
        assert shipment.state == "done"
        return quantity

    def ship_due(self, until=None):
        """Returns the quantity shipped for each open sale that is due by that day or today, earliest first."""
        sales = Model.get("sale.sale").find(
            [
                ("state", "in", ["confirmed", "processing"]),
                ("shipment_state", "!=", "sent"),
                ("shipping_date", "<=", until or self.today),
            ],
            order=[("shipping_date", "ASC"), ("id", "ASC")],
        )
        return {sale.number: self.ship(sale.number) for sale in sales}

    def open_orders(self):
        """Returns the productions and then the purchases, with the quantity that is still to come and its date."""
        by_age = [("id", "ASC")]
        orders = []
        for order in Model.get("production").find([("state", "not in", ["done", "cancelled"])], order=by_age):
            rest = sum(move.quantity for move in open_moves(order.outputs))
            dates = order.planned_start_date, order.planned_date
            orders.append(
                OpenOrder("make", order.number, order.product.code, rest, *dates, order.state, order.reference)
            )
        for order in Model.get("purchase.purchase").find([("state", "not in", ["done", "cancelled"])], order=by_age):
            for line in order.lines:
                rest, due = line.quantity, line.delivery_date
                if line.moves:
                    moves = open_moves(line.moves)
                    if not moves:
                        continue
                    rest, due = sum(move.quantity for move in moves), moves[0].planned_date
                dates = order.purchase_date, due
                orders.append(
                    OpenOrder("buy", order.number, line.product.code, rest, *dates, order.state, order.reference)
                )
        return orders

    def production_moves(self, number):
        """Returns the item, quantity, date and state of each input, and then of each output."""
        order = one("production", number=number)
        return [
            (move.product.code, move.quantity, move.planned_date, move.state)
            for moves in (order.inputs, order.outputs)
            for move in sorted(moves, key=lambda move: (move.product.code, move.id))
        ]

    def start(self, number):
        """Returns the production, which is running and has taken all its parts."""
        order = one("production", number=number)
        if order.state != "running":
            stock = self.stock()
            if short := [move.product.code for move in order.inputs if move.quantity > stock[move.product.code]]:
                raise ShortOfParts(f"production {number} is short of {', '.join(sorted(short))}")
            order.click("assign_try")
            order.click("run")
        assert order.state == "running"
        return order

    def produce(self, number, quantity=None):
        """Finishes a production, or puts only that quantity into stock and leaves it running."""
        order = self.start(number)
        if quantity is None:
            order.click("do")
            return
        (rest,) = open_moves(order.outputs)
        assert 0 < quantity < rest.quantity
        (part,) = type(rest).duplicate([rest], {"quantity": quantity, "unit_price": rest.product.cost_price})
        rest.quantity -= quantity
        rest.save()
        part.click("do")

    def produce_half(self, number):
        """Returns the quantity made, which is rounded down."""
        half = one("production", number=number).quantity // 2
        self.produce(number, half)
        return half

    def move_production(self, number, start, due):
        order = one("production", number=number)
        order.click("draft")
        order.planned_date = due
        order.planned_start_date = start
        order.click("wait")

    def receive(self, number, quantity=None):
        """Receives the rest of a placed purchase, or that much of it."""
        (line,) = one("purchase.purchase", number=number).lines
        (move,) = open_moves(line.moves)
        due = move.planned_date
        shipment = Model.get("stock.shipment.in")(supplier=self.supplier)
        shipment.incoming_moves.append(Model.get("stock.move")(move.id))
        if quantity is not None:
            shipment.incoming_moves[0].quantity = quantity
        shipment.click("receive")
        assert shipment.state == "done"
        if quantity is not None:
            # Tryton gives the rest the date first ordered, or none if that has passed.
            self.delay_purchase(number, due)

    def delay_purchase(self, number, due):
        """The line of a placed purchase is locked, so the supplier's new date goes on its stock move."""
        (line,) = one("purchase.purchase", number=number).lines
        assert line.moves, f"purchase {number} has not been placed"
        for move in open_moves(line.moves):
            move.planned_date = due
            move.save()

    def export(self, folder):
        """Returns the files of Tryton's lists."""
        return tryton_exports.export(folder)


@cache
def _import_tryton():
    """Returns the SQLite adapters and converters that Tryton registers, which it does only once in a process."""
    import trytond.backend.sqlite  # noqa: F401

    return dict(sqlite3.adapters), dict(sqlite3.converters)


@contextmanager
def _tryton_settings(folder):
    """Tryton sets the time zone and more for the whole process. They are put back afterwards."""
    with ExitStack() as stack:
        stack.callback(getattr(time, "tzset", lambda: None))
        for table in (os.environ, sqlite3.adapters, sqlite3.converters, charset.CHARSETS):
            stack.enter_context(patch.dict(table))
        stack.enter_context(patch("urllib.parse.uses_netloc", [*urllib.parse.uses_netloc, "sqlite"]))
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", category=DeprecationWarning, module="trytond")
        # A developer's own Tryton settings must not lead the tests to a real database.
        for name in [name for name in os.environ if name.startswith("TRYTOND_")]:
            del os.environ[name]
        os.environ["TZ"] = "UTC"
        getattr(time, "tzset", lambda: None)()
        adapters, converters = _import_tryton()
        sqlite3.adapters.update(adapters)
        sqlite3.converters.update(converters)
        from trytond import config

        config.set("database", "path", str(folder))
        yield


def _empty_database(folder, kept):
    """Returns a database with the modules activated, which is made once for each set of versions."""
    from trytond import backend
    from trytond.pool import Pool
    from trytond.transaction import Transaction

    versions = sorted(f"{d.name} {d.version}" for d in distributions() if d.name.startswith("trytond"))
    path = kept / f"{hashlib.sha256(repr((versions, MODULES)).encode()).hexdigest()[:16]}.sqlite"
    if not path.exists():
        name = uuid.uuid4().hex
        (folder / f"{name}.sqlite").touch()
        backend.Database(name).connect().init()
        Pool.start()
        Pool(name).init(update=MODULES, lang=["en"], activatedeps=True, indexes=False)
        with Transaction().start(name, 0):
            Pool().get("res.user").create([{"login": "admin", "administrator": True}])
        Pool.stop(name)
        # Another process may be at the same work, and must never see half a file.
        with closing(sqlite3.connect(folder / f"{name}.sqlite")) as database:
            database.execute("VACUUM INTO ?", [str(kept / name)])
        (kept / name).replace(path)
    return path


@contextmanager
def open_works(folder, kept):
    """Yields a `Works` whose database is in `folder`, and connects proteus to it. `kept` is a lasting folder."""
    with _tryton_settings(folder):
        from trytond.ir.date import Date
        from trytond.pool import Pool

        # Tryton's caches go by the name of the database.
        name = uuid.uuid4().hex
        shutil.copyfile(_empty_database(folder, kept), folder / f"{name}.sqlite")
        works = Works()
        with patch.object(Date, "today", staticmethod(lambda timezone=None: works.today)):
            connection = proteus.config.set_trytond(f"sqlite:///{name}")
            try:
                works.build()
                yield works
            finally:
                Model.reset(connection)
                Pool.stop(name)
