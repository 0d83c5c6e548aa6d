// Each line's load under the schedule's columns. Overloaded lines come first, and then the `wanted` ones.

function loadRows(data, wanted, width) {
  const rank = (r) => (data.loadMarks[r].includes("o") ? 0 : wanted.includes(r) ? 1 : 2);
  const order = [...data.resources.keys()].sort((a, b) => rank(a) - rank(b));
  return order.map((r) => {
    const name = element("div", { role: "rowheader", style: `width:${NAME_WIDTH}px` }, `Load on ${data.resources[r]}`);
    const cells = data.periods.map((_, t) => {
      const [load, regular, most] = [data.load[r][t], data.regular[r][t], data.available[r][t]];
      const attributes = {
        role: "cell",
        style: `width:${width}px`,
        title: `${amount(load)} of ${amount(regular)} regular hours; ${amount(most)} with all overtime`,
        "data-marks": { o: "overloaded", t: "overtime" }[data.loadMarks[r][t]] ?? "",
      };
      return element("div", attributes, regular ? `${Math.round((100 * load) / regular)}%` : load ? `${amount(load)} h` : "–");
    });
    return element("div", { role: "row" }, name, ...cells);
  });
}
