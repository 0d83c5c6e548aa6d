"""The headings that planners and ERP exports use for our columns, with commas between them.

Of several that a file has, the earliest here wins. Word order, abbreviations and words such as "code" do not matter.
"""

THINGS = "item, sku, material, product, article, part, artikel, articulo, producto, produit, articolo, prodotto"
SECTIONS = "Heading rows"  # our own heading for a column that is made of them
OPEN_QUANTITY = """open quantity, outstanding quantity, remaining quantity, pending quantity, balance quantity,
    quantity to deliver, quantity to receive, still to be delivered, to be delivered, open order quantity,
    quantity due, backlog quantity, unshipped quantity, outstanding, remaining, open, offene menge, restmenge"""
PLAIN_QUANTITY = "menge, anzahl, quantite, cantidad, quantita, aantal"
# Each names what is counted, so a file with two of them has not said which is meant.
MEASURES = {
    "demand": """demand, forecast, sales forecast, demand forecast, prognose, bedarf, prevision, requirement,
        requirements, required, budget, planned independent requirement""",
    "orders": "orders, customer orders, open orders, ordered, order quantity, product uom quantity, auftragsmenge",
    "actuals": "sales, sold, actual, actuals, actual sales, actual demand, history, absatz, shipments, consumption, "
    "billed quantity, invoiced quantity, quantity sold",
    "receipts": "receipts, receipt quantity, supply, scheduled quantity, incoming, purchase quantity, po quantity",
    "plans": "plan, planned, mps, production, lot quantity, quantity to produce, quantity to manufacture",
}
DOUBTFUL_QUANTITY = "units, pieces, pcs, volume, value, amount"  # as often a unit, a size or money
STOCK = """on hand, stock on hand, unrestricted, unrestricted stock, unrestricted use, unrestricted use stock,
    opening stock, current stock, closing stock, stock, in stock, inventory, opening inventory, beginning inventory,
    initial inventory, stock level, stock balance, balance, inventoried, labst, frei verwendbar, bestand, lagerbestand,
    available stock, free stock"""
BATCH = "batch, lot, lot serial, charge"
EXPIRES = """expiry date, expiration date, expiry, expiration, exp date, expires on, expiry on, best before,
    best before date, best by, use by, use by date, bbd, sled, sled bbd, shelf life expiration date, mhd,
    mindesthaltbarkeitsdatum, verfallsdatum, verfalldatum, dlc, date de peremption, fecha de caducidad"""
KEEPS_SETUP = "stays set up, keep setup, setup carryover, setup carry over"
SET_UP_FOR = "currently running, running, current item, current product, last item, last product"
STATUS = """order status, line status, item status, delivery status, overall status, document status,
    system status, state, receipt status, purchase state, sale state, fulfillment status, fulfilment status,
    shipping status, shipment status"""
DELIVERED = """delivered, delivered quantity, shipped quantity, received quantity, finished quantity, produced quantity,
    quantity done, delivery quantity, shipped, received, produced, completed quantity, confirmed yield,
    gelieferte menge, gutmenge"""
# The headings of an order's number, by what they say of the order.
PRODUCTION_ORDER = """production order, manufacturing order, work order, process order, shop order, mo, wo, job,
    product order, production number, fertigungsauftrag, prozessauftrag, ordre de fabrication"""
PURCHASE_ORDER = "purchase order, purchasing document, po, purchase number, bestellung, einkaufsbeleg"
SALES_ORDER = "sales order, sales document, customer order, so, sale number, kundenauftrag, verkaufsbeleg"
ANY_ORDER = "order, order number, planned order, order reference, document, auftrag, planauftrag, aufnr"
ANY_NUMBER = "number, reference, name"  # which head an order's number only where a better heading has the item
SUPPLIER = "supplier, vendor, supplier name, vendor name, lieferant, fournisseur"
CUSTOMER = "customer, customer name, sold to party, client, sell to customer, kunde"

COLUMNS = {
    "item": f"""{THINGS}, items, products, matnr, stock code, default code, internal reference, product variant,
        product template, ware, model, finished good, {SECTIONS}, number, code, reference, item name,
        product name, name""",
    "period": """periode, periodo, bucket, week, iso week, year week, calendar week, kw, cw, woche, kalenderwoche,
        semaine, semana, month, year month, calendar month, monat, mois, mes, due, due date, delivery date,
        requested delivery date, required date, requirement date, requirements date, required by date, required by,
        need date, need by date, requested date, request date, lieferdatum, liefertermin, bedarfstermin, termin,
        ship by, ship by date, deliver by, deliver by date,
        planned delivery date, ship date, shipping date, shipment date, planned shipment date, commitment date,
        scheduled date, schedule date, schedule line date, expected date, expected arrival, expected receipt date,
        expected delivery date, receipt date, arrival date, eta, promised date, promised delivery date, finish date,
        basic finish date, order finish date, end date, ending date, planned date, deadline, order deadline,
        forecast date, demand date, week start, week starting, week commencing, week beginning, week of, week ending,
        period start, start date, starting date, from date, date, datum, fecha, day, tag, ds, posting date,
        invoice date, billing date, transaction date, sales date, order date, document date, timestamp""",
    "description": """item description, product description, material description, item name, product name, name,
        display name, short text, bezeichnung, materialkurztext, maktx""",
    "family": """product family, item group, product group, material group, product category, item category, group,
        category, colour family, color family, setup family, changeover family, setup group, familie, warengruppe""",
    "type": "product type",
    "unit_cost": """standard cost, standard unit cost, cost per unit, production cost, cost, cost price,
        standard price, valuation rate, moving average price, moving price, item cost, unit value, stuckkosten""",
    "holding_cost": """carrying cost, inventory cost, storage cost, inventory holding cost, inventory carrying cost,
        holding rate, carrying rate, holding, lagerkosten""",
    "backlog_cost": "backorder cost, shortage cost",
    "setup_cost": "set up cost, changeover cost, ordering cost, order cost, rustkosten",
    "on_hand": STOCK,
    "safety_stock": """minimum stock, minimum inventory, buffer stock, safety, safety time, safety days, days of cover,
        sicherheitsbestand, eisbe""",
    "max_stock": "maximum inventory, maximum stock level, hochstbestand",
    "min_lot": """minimum lot size, moq, minimum order, minimum batch, minimum batch size, mindestlosgrosse, bstmi""",
    "lot_multiple": "multiple, order multiple, rounding value, pack size, rundungswert, bstrf",
    "lead_time": """planned delivery time, in house production time, in house production, lead time calculation,
        manufacturing lead time, delivery lead time, purchase lead time, vorlaufzeit, planlieferzeit, plifz""",
    "resource": """work center, workstation, machine, machine center, line, production line, arbeitsplatz, arbpl,
        work center name, resource name, machine name""",
    "run_time": """time per unit, cycle time, machine time, processing time, process time, operation time, unit time,
        standard time, duration, default duration, manual duration, run, time, bearbeitungszeit, maschinenzeit""",
    "setup_time": "set up time, setup, changeover time, changeover, rustzeit",
    "regular": """capacity, regular capacity, available capacity, regular time, available time, available,
        working time, working, kapazitat, hours, minutes""",
    "overtime": "maximum overtime, overtime capacity, overtime limit, uberstunden",
    "overtime_cost": "overtime rate",
    "sd": "stdev, stddev, standard deviation, deviation, sigma",
    "issued": "issue date, released, release date, plan date, snapshot date",
    "parent": """parent item, parent material, parent product, parent part, parent sku, assembly, finished good,
        finished product, header material, production bom, bom item""",
    "part": """component, components, child, child item, child part, child sku, component item, component material,
        component part, bom component, raw material, ingredient, komponente, idnrk""",
    "name": "setting, parameter",
    "scrap": "component scrap, scrap rate, scrap factor, waste, wastage, ausschuss",
    "valid_from": "effective from, effective date, starting date, start date, gultig ab, datuv",
    "valid_to": "valid until, effective to, ending date, end date, gultig bis",
    "route": "production version, alternative, alternative routing, fertigungsversion",
    "yield": "good share, first pass yield, expected yield, ausbeute, gutanteil",
    "supplier": f"{SUPPLIER}, party, partner",
    "price": """unit price, net price, purchase price, price per unit, direct unit cost, unit cost, cost, nettopreis,
        preis""",
    "order_cost": "ordering cost, cost per order, order fee, delivery charge, bestellkosten",
    "max_lot": "maximum lot size, maximum order, maximum batch, maximum batch size, maximale losgrosse, bstma",
    "keeps_setup": KEEPS_SETUP,
    "set_up_for": SET_UP_FOR,
    "batch": BATCH,
    "expires": EXPIRES,
    "shelf_life": "total shelf life, haltbarkeit",
    "procurement": "procurement type, make or buy, make buy, replenishment system, beschaffungsart",
    "line": "order line, line number, position, pos, line item, po line, item",
    "customer": CUSTOMER,
    "priority": "prio, delivery priority, order priority",
    "shipped": DELIVERED,
    "done": f"{DELIVERED}, completed, finished",
    "kind": "order type, type, order category, supply type",
    "status": STATUS,
    "start": """start date, starting date, planned start date, planned start, basic start date, scheduled start,
        scheduled start date, order start date, release date, purchase date, starttermin, eckstarttermin""",
    "due": """due date, delivery date, finish date, basic finish date, order finish date, end date, ending date, end,
        finish, planned end date, planned finish date, scheduled finish, scheduled end, endtermin, eckendtermin""",
}
# Where a table means something else by a column's name, or knows more headings for it.
COLUMNS_OF = {
    ("orders", "order"): f"{SALES_ORDER}, {ANY_ORDER}",
    ("changeovers", "from_family"): "from, from to, previous family, preceding family, von, von familie",
    ("changeovers", "family"): f"to family, to, next family, nach, nach familie, {COLUMNS['family']}",
    ("changeovers", "setup_time"): f"{COLUMNS['setup_time']}, time, duration, hours, minutes, cleaning time",
    ("changeovers", "setup_cost"): f"{COLUMNS['setup_cost']}, cost, kosten",
    ("shifts", "day"): "days, weekday, weekdays, day of week, wochentag, tag, tage",
    ("shifts", "start"): "start time, shift start, starting time, from, from time, begin, beginn, von",
    ("shifts", "end"): "end time, shift end, ending time, to, to time, until, finish, ende, bis",
    ("closures", "from"): "from date, start, start date, first day, date, day, holiday date, von, datum",
    ("closures", "to"): "to date, until, end, end date, last day, bis",
    ("closures", "reason"): "description, name, holiday, comment, note, grund, bezeichnung",
    ("items", "price"): """selling price, sales price, sale price, list price, retail price, standard selling rate,
        unit price, verkaufspreis, vk preis, listenpreis""",
    ("items", "replaces"): "predecessor, supersedes, vorganger",
    ("items", "first_period"): "phase in, phase in date",
    ("items", "last_period"): "phase out, phase out date",
    ("adjustments", "from"): "from date, start, start date, first period, period, week, von",
    ("adjustments", "to"): "to date, until, end, end date, last period, bis",
    ("adjustments", "factor"): "multiplier, faktor",
    ("adjustments", "reason"): "description, promotion, campaign, comment, note, grund",
    ("suppliers", "lead_time"): f"delivery time, lieferzeit, {COLUMNS['lead_time']}",
    ("suppliers", "min_lot"): f"minimum quantity, mindestmenge, {COLUMNS['min_lot']}",
    ("work_orders", "order"): f"{PRODUCTION_ORDER}, {PURCHASE_ORDER}, {ANY_ORDER}",
    ("work_orders", "route"): f"{COLUMNS['route']}, {SUPPLIER}, resource, {COLUMNS['resource']}",
    ("work_orders", "due"): f"{COLUMNS['due']}, period, {COLUMNS['period']}",
    ("work_orders", "item"): f"{THINGS}, item to manufacture, production item, source number, {COLUMNS['item']}",
}
RATES = "rate, run rate, production rate, speed, line speed, output, throughput, leistung"  # pieces in a time
IN_DAYS = """planned delivery time, in house production time, in house production, manufacturing lead time,
    delivery lead time, planlieferzeit, plifz, safety time"""  # which ERPs count in days without saying so
BOM_QUANTITY = """quantity per, component quantity, quantity per parent, quantity per assembly, quantity per unit,
    usage, required quantity, per, menge"""

# Roles that steer the reading and are not kept.
HELPERS = {
    "year": "iso year, jahr, annee, ano",
    "series": "measure, key figure, data field, data type, metric, scenario, version, forecast name, kennzahl",
    "status": STATUS,
    "closed": """cancelled, canceled, deleted, deletion flag, deletion indicator, delivery completed, is closed,
        is cancelled, completely shipped, completely received, reason for rejection, rejection reason""",
    "delivered": DELIVERED,
    "document": """invoice, billing document, delivery note, rechnung, order number, sales order, sales document,
        purchase order, document, order reference, id""",
    "line": "invoice line, order line, line number, position, pos",
    "unit": """uom, unit of measure, unit of measurement, sales unit, order unit, component unit, product uom, um,
        base unit, base unit of measure, bun, stock uom, default uom, default unit of measure,
        meins, einheit, me, units""",
    "conversion": "conversion factor, uom conversion factor, quantity per unit of measure",
    "location": f"storage location, sloc, warehouse, bin, {BATCH}, lagerort, plant, site, werk",
    "expires": EXPIRES,
    "base_quantity": """base quantity, basismenge, per quantity, batch quantity, bom quantity, header quantity,
        output quantity, price unit, costing lot size, per""",
    "alternative": "alternative bom, bom version, version, group counter, production version",
    "operation": "activity, step, sequence, vorgang",
    "keeps_setup": KEEPS_SETUP,
    "set_up_for": SET_UP_FOR,
    "time_unit": "",  # known by its cells
}
MOVED = "moved"  # the role of a delivery's quantity, until it has been added to its order
NUMERIC_HELPERS = ("base_quantity", "delivered", "conversion", "ordered", MOVED)
# The roles of a list of quantities, under the names of the columns that keep them.
ROLE_NAMES = {
    "orders": {"document": "order", "delivered": "shipped"},
    "work_orders": {"document": "order", "delivered": "done", "period": "due"},
}
HELPERS_OF = {
    "quantities": ("year", "series", "status", "closed", "delivered", "document", "unit", "conversion"),
    "actuals": ("year", "series", "status", "closed", "delivered", "document", "line", "unit", "conversion"),
    "orders": ("year", "series", "status", "closed", "unit", "conversion"),
    "work_orders": ("closed", "unit", "conversion"),
    "items": ("unit", "location", "expires", "base_quantity", "time_unit"),
    "bom": ("unit", "base_quantity", "alternative"),
    "routings": ("base_quantity", "operation", "alternative", "time_unit"),
    "suppliers": ("base_quantity", "time_unit"),
    "capacity": ("year", "time_unit", "keeps_setup", "set_up_for"),
    "costs": ("year",),
}


def phrases(text: str) -> list[str]:
    return [" ".join(phrase.split()) for phrase in text.split(",") if phrase.strip()]
