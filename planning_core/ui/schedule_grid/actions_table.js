// The action messages of the items that the filters show.

class ActionsTable {
  constructor(place) {
    const signed = (cell) => (cell.getValue() ? `${cell.getValue() > 0 ? "+" : ""}${amount(cell.getValue())}` : "");
    const moved = { formatter: signed, hozAlign: "right", headerHozAlign: "right", sorter: "number", width: 135 };
    this.table = new Tabulator(place, {
      data: [],
      height: "100%",
      layout: "fitColumns",
      rowHeight: ROW_HEIGHT,
      placeholder: "No action matches.",
      columnDefaults: { formatter: (cell) => element("span", { title: cell.getValue() }, cell.getValue()) },
      columns: [
        { title: "When", field: "when", width: 110, sorter: (a, b, x, y) => x.getData().due - y.getData().due },
        { title: "Item", field: "label", widthGrow: 2 },
        { title: "Order", field: "order", widthGrow: 1.5 },
        { title: "What to do", field: "text", widthGrow: 3 },
        { title: "Demand moved", field: "demand", ...moved },
        { title: "Stock moved", field: "stock", ...moved },
      ],
    });
    this.built = new Promise((done) => this.table.on("tableBuilt", done));
    this.table.on("rowClick", (_, row) => this.onPick(row.getData()));
  }

  async show(rows) {
    await this.built;
    const signature = JSON.stringify(rows);
    if (signature === this.signature) return;
    await this.table.replaceData(rows);
    this.signature = signature;
    for (const field of ["order", "demand", "stock"]) {
      const column = this.table.getColumn(field);
      if (column.isVisible() !== rows.some((row) => row[field] !== null && row[field] !== "")) column.toggle();
    }
    this.table.redraw();
  }
}
