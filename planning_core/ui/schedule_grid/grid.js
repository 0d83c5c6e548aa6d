// The whole component: filters, the table, each line's load, and the bars that explain a lot and price the edits.

const ASK_AFTER = 250; // milliseconds on a row before the server is asked about its item

class Grid {
  constructor(parent, component) {
    this.component = component;
    this.data = component.data;
    this.filters = filtersOf(this.data);
    this.opened = new Set();
    const focused = focusOn(this.data, this.filters);
    if (focused?.item) [this.picked, this.opened] = [focused, new Set([focused.item])];
    this.edits = Edits.of(this.data, (message) => {
      this.component.setTriggerValue("command", message);
      this.draw();
    });
    const part = (name, attributes) => element("div", { class: `sp-grid-${name}`, ...attributes });
    this.status = part("status");
    this.place = part("table");
    this.load = part("load", { role: "table", "aria-label": "Load" });
    this.why = part("why", { role: "status" });
    this.bars = element("div", { class: "sp-grid-bars" }, this.why, this.status);
    this.count = element("span", { class: "sp-grid-count" });
    const toolbar = part("toolbar");
    toolbar.append(...filterControls(this.data, this.filters, () => this.filter(true)), this.count);
    this.root = element("div", { class: "sp-grid" }, toolbar, this.place, this.load, this.bars);
    parent.append(this.root);
    const table = this.place.appendChild(element("div"));
    this.view = this.data.actions ? new ActionsTable(table) : new ScheduleTable(table, this);
    this.view.onPick = (action) => this.pick(action);
    this.load.addEventListener("scroll", () => (this.view.holder.scrollLeft = this.load.scrollLeft));
    this.resized = () => this.fit();
    window.addEventListener("resize", this.resized);
    // A folded curve stays above the grid until its run has ended, which may be after the grid is drawn.
    this.pageSize = new ResizeObserver(() => requestAnimationFrame(this.resized));
    this.pageSize.observe(document.querySelector("[data-testid=stMainBlockContainer]"));
  }

  destroy() {
    window.removeEventListener("resize", this.resized);
    this.pageSize.disconnect();
    clearTimeout(this.asking);
    this.edits.unconfirmed = null;
    this.view.table.destroy();
    this.root.remove();
  }

  update(component) {
    const isNewPlan = !this.items || component.data.plan !== this.data.plan;
    [this.component, this.data] = [component, component.data];
    this.edits.receive(this.data.edits, this.data.confirmed);
    this.problems = new Map(this.data.problems.map(([item, period, cause]) => [cellKey(item, period), cause]));
    // An edit never moves its row, nor filters it away.
    if (isNewPlan) this.filter(false);
    else this.draw();
    if (this.picked) this.pick(this.picked); // the question about it may have been overtaken
  }

  filter(byPlanner) {
    this.items = matchingItems(this.data, this.filters);
    if (byPlanner) this.place.querySelector(".tabulator-tableholder").scrollTop = 0;
    this.draw();
  }

  sortByPeriod(period) {
    this.filters.period = this.filters.period === period ? null : period;
    this.filter(true);
  }

  async draw() {
    const { data } = this;
    const rows = data.actions ? this.matchingActions() : this.entries();
    const [shown, all] = data.actions ? [rows.length, data.actions.length] : [this.items.length, data.items.length];
    const sorted = this.filters.period && !data.actions ? `, by ${this.filters.period}` : "";
    const noun = (data.actions ? "action" : "item") + (all === 1 ? "" : "s");
    this.count.textContent = `${shown === all ? "" : `${amount(shown)} of `}${amount(all)} ${noun}${sorted}`;
    const layout = [rows.length, data.folded, Math.ceil(data.status.length / 100), this.edits.cells.size > 0].join();
    this.rowCount = rows.length;
    this.drawStatus();
    this.drawSelection();
    if (layout !== this.layout) this.fit(); // it forces the browser to lay the page out
    this.layout = layout;
    await this.view.show(rows);
    this.root.dataset.shows = `${data.plan} ${data.confirmed}`;
  }

  entries() {
    const { items, details } = this.data;
    const record = (i) => (this.opened.has(items[i]) && details[items[i]]?.record) || [];
    return this.items.flatMap((i) => [{ i }, ...record(i).map((line) => ({ i, line }))]);
  }

  matchingActions() {
    const shown = new Set(this.items.map((i) => this.data.items[i]));
    const isFiltered = shown.size < this.data.items.length; // a discontinued item has actions, and no row
    return this.data.actions.filter((action) => !isFiltered || shown.has(action.item));
  }

  // With the curve folded away, the grid takes the rest of the window.
  fit() {
    const main = this.root.closest("[data-testid=stMain]");
    const top = this.root.getBoundingClientRect().top + (main?.scrollTop ?? 0);
    const room = window.innerHeight - (this.data.folded ? top + 8 : 110);
    const others = [...this.root.children].reduce((total, child) => total + (child === this.place ? 0 : child.offsetHeight), 0);
    const needed = 54 + ROW_HEIGHT * Math.max(this.rowCount, 2);
    this.place.style.height = `${Math.min(needed, Math.max(room - others, 200))}px`;
  }

  scrolledTo(left) {
    this.load.scrollLeft = left;
  }

  toggle(i) {
    const item = this.data.items[i];
    if (!this.opened.delete(item)) this.opened.add(item);
    this.askForDetails();
    this.draw();
  }

  type(changes) {
    if (changes.length) this.edits.type(changes);
  }

  refuse(text) {
    this.why.replaceChildren(element("span", { "data-marks": "short" }, text));
  }

  selectionChanged() {
    if (this.place.contains(document.activeElement) || this.place.matches(":hover")) {
      queueMicrotask(() => {
        const first = this.view.selection()[0]?.[0];
        if (first) this.pick({ item: this.data.items[first.i], period: this.data.periods[first.t] });
      });
    }
  }

  pick({ item, period }) {
    this.picked = { item, period };
    this.bars.classList.add("sp-grid-in-use");
    this.drawSelection();
    clearTimeout(this.asking);
    if (!this.data.details[item] && this.data.items.includes(item)) this.askSoon();
  }

  // A question runs the page again, which would swallow a click that a dialog has just sent.
  askSoon() {
    const isBehindDialog = () => document.querySelector("[data-testid=stDialog]");
    this.asking = setTimeout(() => (isBehindDialog() ? this.askSoon() : this.askForDetails()), ASK_AFTER);
  }

  askForDetails() {
    const items = [...new Set([this.picked?.item, ...this.opened])].filter(Boolean);
    this.component.setStateValue("detailed", { items, asked: Date.now() });
  }

  drawSelection() {
    const { data } = this;
    const [i, t] = [data.items.indexOf(this.picked?.item), data.periods.indexOf(this.picked?.period)];
    const wanted = [data.resources.indexOf(this.filters.line), ...(data.lines[i] ?? [])];
    const signature = JSON.stringify([wanted, data.load]);
    if (!data.actions && signature !== this.loadSignature) this.load.replaceChildren(...loadRows(data, wanted, this.view.width));
    this.loadSignature = signature;
    if (i < 0 || t < 0) return this.why.replaceChildren(...this.hint());
    const { item, period } = this.picked;
    const [orders] = data.orders[`${i},${t}`] ?? [];
    const why = data.details[item] ? data.details[item].why[t] || (orders ? "" : "Nothing is made.") : "…";
    const reason = orders ? `In the ERP: ${orders}. ${why}` : why;
    const command = (label, kind) => button(label, () => this.edits.command(kind, [[item, period]]));
    const isChanged = "acr".includes(data.changes[i][t]) && !this.edits.cells.has(cellKey(item, period));
    const buttons = data.holds[i][t] === "p" ? [command("Unpin", "unpin")] : isChanged ? [command(`Pin back to ${amount(data.released[i][t])}`, "pin back")] : [];
    this.why.replaceChildren(element("span", {}, element("b", {}, `${item}, ${period}. `), reason), ...(data.mayEdit ? buttons : []));
  }

  hint() {
    if (this.data.actions) return [element("span", { class: "sp-grid-hint" }, "Click an action to see why.")];
    const hint = `Click a lot to see why, or an item to open it.${this.data.mayEdit ? " Type or paste over any lot." : ""}`;
    const marks = [...(this.data.released ? ["added", "cancelled", "resized up"] : []), "pinned", "frozen", "lacking"];
    if (Object.values(this.data.orders).some(([, firm]) => firm)) marks.push("firm");
    const sample = (mark) => element("i", { "data-marks": mark }, { lacking: "short", firm: "[firm]" }[mark] ?? mark.split(" ")[0]);
    return [element("span", { class: "sp-grid-hint" }, hint), ...marks.map(sample)];
  }

  drawStatus() {
    const { data, edits } = this;
    const pins = sum(data.holds.map((holds) => holds.split("p").length - 1));
    const buttons = edits.cells.size
      ? [
          button("Undo", () => edits.undo(), edits.past.length ? {} : { disabled: "" }),
          button("Discard edits", () => edits.replace(new Map())),
          button("Pin and re-plan", () => edits.command("pin"), { class: "sp-grid-primary" }),
        ]
      : pins
        ? [button(`Unpin all (${amount(pins)})`, () => edits.command("unpin"))]
        : [];
    const signature = JSON.stringify([data.status, data.isFaulty, buttons.map((made) => made.outerHTML)]);
    if (signature === this.statusSignature) return; // a button that is replaced under the pointer loses its click
    this.statusSignature = signature;
    const text = element("span", { title: data.status, "data-marks": data.isFaulty ? "short" : "" }, data.status || (pins ? "The plan is made around your pins." : ""));
    this.status.replaceChildren(...(data.status || buttons.length ? [text] : []), ...(data.mayEdit ? buttons : []));
  }
}

export default function (given) {
  const component = { ...given, data: JSON.parse(new TextDecoder().decode(given.data)) };
  const parent = component.parentElement;
  const { plant, user, periods, items, resources, families, actions } = component.data;
  const shape = JSON.stringify([plant, user, periods, items, resources, families, Boolean(actions)]);
  parent.latest = component;
  const render = () => {
    if (parent.latest !== component) return;
    if (!parent.grid && !(window.Tabulator && parent.clientWidth)) return parent.isConnected && setTimeout(render, 15);
    if (parent.shape !== shape) {
      parent.grid?.destroy();
      [parent.grid, parent.shape] = [new Grid(parent, component), shape];
    }
    parent.grid.update(component);
  };
  render();
  return () => setTimeout(() => parent.isConnected || parent.grid?.destroy());
}
