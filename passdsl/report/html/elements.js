// Making elements. Text is only ever added as text nodes, so a name cannot become markup.

const SVG = "http://www.w3.org/2000/svg";
const PREFIXES = { "-5": "f", "-4": "p", "-3": "n", "-2": "µ", "-1": "m", 0: "", 1: "k", 2: "M" };

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) node.setAttribute(name, value);
  }
  node.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

const element = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const shape = (tag, attributes = {}, ...children) => filled(document.createElementNS(SVG, tag), attributes, children);
const segment = (x1, y1, x2, y2, attributes) => shape("line", { x1, y1, x2, y2, ...attributes });
const words = (text, x, y, anchor, attributes) => shape("text", { x, y, "text-anchor": anchor, ...attributes }, text);
const note = (text) => element("p", { class: "note" }, text);
const known = (value) => value !== undefined && value !== null;
const sum = (values) => values.reduce((total, value) => total + value, 0);
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);

/** The item with the least cost, or undefined if there is none. */
function best(items, cost) {
  return items.reduce((found, item) => (found === undefined || cost(item) < cost(found) ? item : found), undefined);
}

const digits = (value, count = 4) => String(Number(value.toPrecision(count))).replace(/^-/, "−");
const percent = (share) => `${(100 * share).toPrecision(3)}%`;

function watts(value) {
  const step = value ? Math.min(Math.max(Math.floor(Math.log10(Number(value.toPrecision(4))) / 3), -5), 2) : 0;
  return `${digits(value / 1000 ** step)} ${PREFIXES[step]}W`;
}

/** A labelled drop-down list. `changed` gets the index that was chosen. */
function chooser(label, texts, index, changed) {
  const select = element("select", { name: label }, texts.map((text) => element("option", {}, text)));
  select.selectedIndex = index;
  select.addEventListener("change", () => changed(select.selectedIndex));
  return element("label", {}, label, select);
}

/** Columns are {title, texts, shares}, where shares from 0 to 1 are drawn as bars. The first heads each row. */
function table(caption, kind, columns) {
  const [first, ...others] = columns.filter(Boolean);
  const cell = (column, row) => {
    const made = element("td", { class: column.shares && "bar" }, column.texts[row]);
    if (column.shares) made.style.setProperty("--share", `${100 * column.shares[row]}%`);
    return made;
  };
  const heads = [first, ...others].map((column) => element("th", { scope: "col" }, column.title));
  const rows = first.texts.map((text, row) =>
    element("tr", {}, element("th", { scope: "row" }, text), others.map((column) => cell(column, row))),
  );
  const parts = [element("caption", {}, caption), element("thead", {}, element("tr", {}, heads)), element("tbody", {}, rows)];
  return element("div", { class: "scroll" }, element("table", { class: kind }, parts));
}
