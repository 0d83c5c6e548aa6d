"""Writes Tryton's own lists as CSV files, as its client's export does with "Use locale format" off.

    python tryton_exports.py URL FOLDER

URL is Tryton's XML-RPC address, as in https://USER:PASSWORD@HOST/DATABASE/rpc/. The headings are Tryton's field labels.

A record with several lines or stock moves takes several rows, and its own cells are empty in all but the first. The
moves are the only place where Tryton shows how much of an order is done and when the rest is due.
"""

import argparse
import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from proteus import Model, config


@dataclass(frozen=True)
class Listing:
    title: str
    model: str
    domain: list[Any]
    fields: str


MOVES = "moves/quantity moves/planned_date moves/state.translated"
HAS_OPEN_MOVES = ("moves.state", "in", ["staging", "draft", "assigned"])

LISTS = (
    Listing("Products", "product.template", [("type", "=", "goods")], "code name cost_price default_uom"),
    Listing(
        "Products by Locations",
        "stock.products_by_locations",
        [("quantity", "!=", 0)],
        "product/code product/name quantity default_uom",
    ),
    Listing(
        "BOMs",
        "production.bom",
        [],
        "name outputs/product/code outputs/quantity inputs/product/code inputs/quantity inputs/unit",
    ),
    Listing(
        "Productions",
        "production",
        [("state", "not in", ["done", "cancelled"])],
        "number reference product/code quantity unit planned_start_date planned_date state.translated "
        "outputs/quantity outputs/state.translated",
    ),
    Listing(
        "Purchase Lines",
        "purchase.line",
        [("type", "=", "line"), ["OR", ("purchase.state", "in", ["draft", "quotation", "confirmed"]), HAS_OPEN_MOVES]],
        "purchase/number purchase/reference supplier product/code quantity unit purchase_date delivery_date "
        f"purchase_state.translated moves_progress {MOVES}",
    ),
    Listing(
        "Sale Lines",
        "sale.line",
        [("type", "=", "line"), ["OR", ("sale.state", "in", ["confirmed", "cancelled"]), HAS_OPEN_MOVES]],
        f"sale/number customer product/code quantity unit shipping_date sale_state.translated moves_progress {MOVES}",
    ),
    Listing(
        "Forecasts",
        "stock.forecast",
        [("state", "=", "done")],
        "from_date to_date lines/product/code lines/quantity lines/unit",
    ),
)


def export(folder: Path) -> list[Path]:
    """Returns the files that it wrote, one for each list."""
    warehouses = Model.get("stock.location").find([("type", "=", "warehouse")])
    context = config.get_config().context | {
        "locations": [warehouse.storage_location.id for warehouse in warehouses],
        "stock_date_end": Model.get("ir.date").today(config.get_config().context),
    }
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for listing in LISTS:
        model = Model.get(listing.model)
        ids = model.search(listing.domain, 0, None, [("id", "ASC")], context)
        rows = model.export_data(ids, listing.fields.split(), True, context)
        paths.append(folder / f"{listing.title}.csv")
        with paths[-1].open("w", encoding="utf-8-sig", newline="") as file:
            csv.writer(file).writerows(rows)
    return paths


def main() -> None:
    parser = argparse.ArgumentParser(description="Writes Tryton's lists as CSV files.")
    parser.add_argument("url")
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    config.set_xmlrpc(arguments.url)
    print(*export(arguments.folder), sep="\n")


if __name__ == "__main__":
    main()
