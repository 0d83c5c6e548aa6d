// Searching, filtering and sorting the items, all in the browser.

const SHOWN = {
  "All items": () => true,
  Changed: (data, i) => /\S/.test(data.changes[i]),
  Short: (data, i) => /\S/.test(data.short[i]),
  Pinned: (data, i) => data.holds[i].includes("p"),
};
const byText = new Intl.Collator("en", { numeric: true }).compare;
const sum = (values) => values.reduce((a, b) => a + b, 0);
const ORDERS = {
  "Plant's order": () => 0,
  "Largest change": (data, a, b) => data.sizes[b] - data.sizes[a],
  "Largest volume": (data, a, b) => sum(data.lots[b]) - sum(data.lots[a]),
  Code: (data, a, b) => byText(data.items[a], data.items[b]),
  Name: (data, a, b) => byText(data.names[a], data.names[b]),
};

// Filters outlive the grid, so they hold across tabs and pages.
const rememberedFilters = (window.steadyplanFilters ??= new Map());

function filtersOf(data) {
  if (!rememberedFilters.has(data.plant)) {
    const order = data.items.length > 40 && data.released ? "Largest change" : "Plant's order";
    rememberedFilters.set(data.plant, { text: "", family: "", line: "", shown: "All items", order, period: null });
  }
  return rememberedFilters.get(data.plant);
}

// A link from the list of what needs attention sets the filters once. It returns the cell that the link is about.
function focusOn(data, filters) {
  if (!data.focus || filters.focus === data.focus.join()) return null;
  const [, item, line, period] = data.focus;
  Object.assign(filters, { focus: data.focus.join(), text: item ?? "", family: "", line: line ?? "", shown: "All items" });
  return { item, period: data.periods.includes(period) ? period : data.periods[0] };
}

function matchingItems(data, filters) {
  const words = filters.text.toLowerCase().split(/\s+/);
  const line = data.resources.indexOf(filters.line);
  const t = data.periods.indexOf(filters.period);
  const order = t < 0 ? ORDERS[filters.order] : (_, a, b) => data.lots[b][t] - data.lots[a][t];
  return [...data.items.keys()]
    .filter((i) => !filters.family || data.families[i] === filters.family)
    .filter((i) => line < 0 || data.lines[i].includes(line))
    .filter((i) => SHOWN[filters.shown](data, i))
    .filter((i) => words.every((word) => `${data.items[i]} ${data.names[i]}`.toLowerCase().includes(word)))
    .sort((a, b) => order(data, a, b));
}

function filterControls(data, filters, changed) {
  const set = (name) => (event) => {
    filters[name] = event.target.value;
    if (name === "order") filters.period = null;
    changed();
  };
  const select = (name, label, values, all) => {
    if (!values.includes(filters[name])) filters[name] = "";
    const options = [...(all ? [new Option(all, "")] : []), ...values.map((value) => new Option(value, value))];
    const box = element("select", { "aria-label": label, title: label, onchange: set(name) }, ...options);
    box.value = filters[name];
    box.hidden = !values.length;
    return box;
  };
  const label = "Find an item";
  return [
    element("input", { type: "search", "aria-label": label, placeholder: label, value: filters.text, oninput: set("text") }),
    select("family", "Family", [...new Set(data.families)].filter(Boolean).sort(byText), "All families"),
    select("line", "Line", data.resources, "All lines"),
    select("shown", "Show", Object.keys(SHOWN)),
    ...(data.actions ? [] : [select("order", "Sort by", Object.keys(ORDERS))]),
  ];
}
