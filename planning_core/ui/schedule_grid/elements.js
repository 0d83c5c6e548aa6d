// Elements and numbers. Users' text only ever becomes a text node or an attribute.

function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), value);
    else made.setAttribute(name, value);
  }
  made.append(...children);
  return made;
}

function button(label, onclick, attributes = {}) {
  return element("button", { type: "button", onclick, ...attributes }, label);
}

const FORMATS = [0, 2, 4].map((digits) => new Intl.NumberFormat("en-US", { maximumFractionDigits: digits }));

// As planning_core.text.amount.
function amount(value) {
  const size = Math.abs(value);
  return FORMATS[size >= 100 ? 0 : size >= 0.1 ? 1 : 2].format(value);
}

const cellKey = (item, period) => JSON.stringify([item, period]);
