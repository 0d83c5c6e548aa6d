// The lots by item and period. Tabulator's rows are only positions: what each shows is looked up when it is drawn, so
// a new plan leaves the scrolling, the selection and a half-typed number alone.

const ROW_HEIGHT = 23;
const NAME_WIDTH = 230;
const CHANGES = { a: "added", c: "cancelled", r: "resized", m: "rerouted" };
const HOLDS = { p: "pinned", f: "frozen" };

class ScheduleTable {
  constructor(place, grid) {
    this.grid = grid;
    this.entries = [];
    this.version = 0;
    this.drawn = new WeakMap();
    this.inWindow = new WeakSet();
    this.observer = new IntersectionObserver((rows) => {
      for (const { target, isIntersecting } of rows) this.inWindow[isIntersecting ? "add" : "delete"](target);
      this.redrawStaleRows(true);
    });
    const { periods } = grid.data;
    const widest = amount(grid.data.lots.reduce((most, lots) => Math.max(most, ...lots), 0)).length;
    const firmest = amount(Object.values(grid.data.orders).reduce((most, [, firm]) => Math.max(most, firm), 0)).length;
    const even = Math.floor((grid.root.clientWidth - NAME_WIDTH - 18) / periods.length);
    this.width = Math.max(26 + 7 * Math.max(widest, firmest), 56, Math.min(even, 130));
    const formatter = (cell) => this.content(cell);
    this.table = new Tabulator(place, {
      data: [],
      height: "100%",
      rowHeight: ROW_HEIGHT,
      renderVerticalBuffer: 2 * ROW_HEIGHT,
      placeholder: "No item matches.",
      selectableRange: 1,
      selectableRangeRows: true,
      selectableRangeAutoFocus: false,
      editTriggerEvent: "dblclick",
      columnDefaults: { headerSort: false, resizable: false },
      rowHeader: { title: "Units to make or buy", field: "id", frozen: true, width: NAME_WIDTH, formatter },
      columns: periods.map((period, t) => ({
        field: `t${t}`,
        width: this.width,
        formatter,
        titleFormatter: () => periodHeading(period),
        headerClick: () => grid.sortByPeriod(period),
        editable: (cell) => grid.data.mayEdit && !this.at(cell).line,
        editor: (cell, onRendered, _, close) => this.editor(cell, onRendered, close),
      })),
      rowFormatter: (row) => {
        this.drawn.set(row.getElement(), { row, version: this.version });
        this.observer.observe(row.getElement());
      },
    });
    this.built = new Promise((done) => this.table.on("tableBuilt", done));
    this.table.on("scrollVertical", () => this.redrawStaleRows(false));
    this.table.on("scrollHorizontal", (left) => grid.scrolledTo(left));
    for (const event of ["rangeAdded", "rangeChanged"]) this.table.on(event, () => grid.selectionChanged());
    this.table.on("cellClick", (_, cell) => cell.getField() === "id" && this.toggle(cell));
    place.addEventListener("keydown", (event) => this.pressed(event), true);
    place.addEventListener("copy", (event) => this.copy(event));
    place.addEventListener("paste", (event) => this.paste(event));
  }

  // An entry is an item, or one line of an opened item's record.
  async show(entries) {
    await this.built;
    const resized = entries.length !== this.entries.length;
    this.entries = entries;
    this.version++;
    clearTimeout(this.later);
    this.later = setTimeout(() => this.redrawStaleRows(false), 600); // rows beyond the window's edge can wait
    if (!resized) return this.redrawStaleRows(true);
    this.observer.disconnect();
    const selected = this.selection()[0]?.[0];
    await this.table.replaceData(entries.map((_, id) => ({ id })));
    const k = entries.findIndex(({ i, line }) => i === selected?.i && !line);
    if (k >= 0 && this.holder.contains(document.activeElement)) {
      const cell = this.table.getRow(k).getCell(`t${selected.t}`);
      this.table.getRanges()[0]?.setBounds(cell, cell);
    }
  }

  get holder() {
    return this.table.element.querySelector(".tabulator-tableholder");
  }

  redrawStaleRows(onlyInWindow) {
    for (const row of this.table.element.querySelectorAll(".tabulator-row")) {
      const drawn = this.drawn.get(row);
      if (!drawn || drawn.version === this.version || (onlyInWindow && !this.inWindow.has(row))) continue;
      drawn.version = this.version;
      for (const cell of drawn.row.getCells()) {
        const [shown, look] = [cell.getElement(), this.look(cell)];
        const isSame = shown.look.every((part, k) => part === look[k]);
        if (!isSame && !shown.querySelector("input")) shown.replaceChildren(this.content(cell, look));
      }
    }
  }

  at(cell) {
    return { ...this.entries[cell.getData().id], t: Number(cell.getField().slice(1)), cell };
  }

  // The selected cells of the periods, row by row.
  selection() {
    const rows = this.entries.length ? (this.table.getRanges()[0]?.getStructuredCells() ?? []) : [];
    return rows.map((cells) => cells.map((cell) => this.at(cell)).filter(({ i, t }) => i >= 0 && t >= 0));
  }

  keyOf({ i, t }) {
    return cellKey(this.grid.data.items[i], this.grid.data.periods[t]);
  }

  // A cell's text, marks and tooltip, and the item's code if it starts with one.
  look(cell) {
    const place = this.at(cell);
    if (place.i === undefined) return ["", "", "", ""];
    const [text, marks, title, code] = Number.isNaN(place.t) ? this.name(place) : this.figure(place);
    return [text, [place.line && "detail", ...marks].filter(Boolean).join(" "), title || "", code ?? ""];
  }

  content(cell, look = this.look(cell)) {
    const [shown, [text, marks, title, code]] = [cell.getElement(), look];
    if (marks !== shown.look?.[1]) shown.dataset.marks = marks;
    if (title !== shown.title) shown.title = title;
    shown.look = look;
    return code ? element("span", {}, element("b", {}, code), ` ${text}`) : document.createTextNode(text);
  }

  name({ i, line }) {
    const { items, names, short } = this.grid.data;
    if (line) return [line.label, ["name"]];
    const marks = ["name", this.grid.opened.has(items[i]) ? "open" : "closed", /\S/.test(short[i]) && "short"];
    return [names[i], marks, `${items[i]} ${names[i]}`, items[i]];
  }

  figure(place) {
    const { i, t, line } = place;
    const { data, edits } = this.grid;
    if (line) {
      const value = line.values[t];
      return value === null ? ["∞", [], "It lasts beyond the horizon"] : [amount(value), [value < 0 && "short"]];
    }
    const [lot, old, change] = [data.lots[i][t], data.released?.[i][t], CHANGES[data.changes[i][t]]];
    const [typed, problem] = [edits.cells.get(this.keyOf(place)), this.grid.problems.get(this.keyOf(place))];
    if (typed !== undefined && (edits.unconfirmed || problem)) return [typed, ["edited", problem && "wrong"], problem];
    const direction = change === "resized" && (lot > old ? "up" : "down");
    const marks = [change, direction, HOLDS[data.holds[i][t]], data.short[i][t] !== " " && "lacking", typed !== undefined && "edited"];
    const text = change === "cancelled" ? amount(old) : lot || typed !== undefined || data.holds[i][t] === "p" ? amount(lot) : "";
    const changed = change && (change === "rerouted" ? "Moved to another line" : `Released ${amount(old)}, now ${amount(lot)}`);
    const [orders, firm] = data.orders[`${i},${t}`] ?? [];
    const title = [orders, changed].filter(Boolean).join(". ");
    // Firm and started orders are no lots of the plan, so they stand in brackets beside any that there is.
    return firm ? [`[${amount(firm)}] ${text}`.trim(), [...marks, !text && "firm"], title] : [text, marks, title];
  }

  // Without thousands separators, which another locale would read as decimals.
  plainText(place) {
    if (place.line) return String(place.line.values[place.t] ?? "");
    return this.grid.edits.cells.get(this.keyOf(place)) ?? String(this.grid.data.lots[place.i][place.t]);
  }

  editor(cell, onRendered, close) {
    const place = this.at(cell);
    const [key, before, firstKey] = [this.keyOf(place), this.plainText(place), this.firstKey];
    const input = element("input", { "aria-label": "Quantity", value: firstKey ?? before, inputmode: "decimal" });
    let open = true;
    const finish = (keep) => {
      if (!open) return;
      open = false;
      close();
      if (keep && input.value !== before) this.grid.type([[key, input.value.trim() || "0"]]);
    };
    this.firstKey = undefined;
    input.addEventListener("blur", () => finish(true));
    input.addEventListener("keydown", (event) => {
      const leaves = ["Enter", "Tab", "ArrowUp", "ArrowDown"].includes(event.key) || (firstKey && event.key.startsWith("Arrow"));
      if (leaves || event.key === "Escape") finish(leaves);
      else event.stopPropagation();
    });
    onRendered(() => {
      input.focus();
      input.setSelectionRange(firstKey ? 1 : 0, input.value.length);
    });
    return input;
  }

  toggle(cell) {
    this.grid.toggle(this.at(cell).i);
  }

  pressed(event) {
    const first = this.selection()[0]?.[0];
    if (event.target.tagName === "INPUT" || !first) return;
    const [key, control] = [event.key.toLowerCase(), event.ctrlKey || event.metaKey];
    if (key === " ") this.toggle(first.cell);
    else if (!this.grid.data.mayEdit) return;
    else if (control && (key === "y" || (key === "z" && event.shiftKey))) this.grid.edits.redo();
    else if (control && key === "z") this.grid.edits.undo();
    else if (key === "delete" || key === "backspace") this.fill("0");
    else if (!first.line && (key === "f2" || (!control && key.length === 1))) {
      this.firstKey = key === "f2" ? undefined : event.key;
      first.cell.edit();
    } else return;
    event.preventDefault();
    event.stopPropagation();
  }

  fill(text) {
    const places = this.selection().flat().filter(({ line }) => !line);
    this.grid.type(places.map((place) => [this.keyOf(place), text]));
  }

  copy(event) {
    if (event.target.tagName === "INPUT") return;
    const lines = this.selection().map((row) => row.map((place) => this.plainText(place)).join("\t"));
    event.clipboardData.setData("text/plain", lines.join("\n"));
    event.preventDefault();
  }

  paste(event) {
    const first = this.selection()[0]?.[0];
    if (event.target.tagName === "INPUT" || !first || first.line || !this.grid.data.mayEdit) return;
    event.preventDefault();
    const text = event.clipboardData.getData("text/plain").replace(/\r?\n$/, "");
    const block = text.split(/\r?\n/).map((row) => row.split("\t").map((cell) => cell.trim() || "0"));
    if (!text) return;
    if (block.flat().length === 1) return this.fill(block[0][0]);
    const items = this.entries.slice(first.cell.getData().id).filter(({ line }) => !line);
    const columns = Math.max(...block.map((row) => row.length));
    if (block.length > items.length || first.t + columns > this.grid.data.periods.length) {
      return this.grid.refuse(`Nothing was pasted: ${block.length} × ${columns} cells do not fit from here.`);
    }
    this.grid.type(block.flatMap((row, k) => row.map((cell, t) => [this.keyOf({ i: items[k].i, t: first.t + t }), cell])));
  }
}

// The year goes above the week, so that a quarter fits a laptop's screen.
function periodHeading(period) {
  const [year, week] = period.split("-W");
  const parts = week ? [element("small", {}, year), `W${week}`] : [period];
  return element("div", { title: `Sort by ${period}` }, ...parts);
}
