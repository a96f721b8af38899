"use strict";
// Users' text enters the page only as text nodes and attribute values, never as markup.

const numbers = new Intl.NumberFormat("en-US");
const figure = (count) => numbers.format(count);
const counted = (count, one, many = `${one}s`) => `${figure(count)} ${count === 1 ? one : many}`;
const percent = (part, whole) => `${((100 * part) / Math.max(whole, 1)).toFixed(1)}%`;
const select = (selector) => document.querySelector(selector);

/** Attributes whose value is a function are event listeners. */
function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS(select("svg").namespaceURI, tag), attributes, children);

/** Draws the first items into `holder`, and returns a button that draws more. Only what is shown costs time. */
function paged(holder, items, draw, first) {
  let shown = 0;
  const more = html("button", { class: "more", click: () => show(Math.min(Math.max(shown, 50), 500)) });
  function show(count) {
    holder.append(...items.slice(shown, shown + count).map(draw));
    shown += count;
    more.textContent = `Show more (${figure(items.length - shown)} left)`;
    more.hidden = shown >= items.length;
  }
  show(first);
  return more;
}

function showList(place, items, draw, empty) {
  const list = html("div", {}, items.length ? "" : html("p", { class: "empty" }, empty));
  place.replaceChildren(list, paged(list, items, draw, 15));
}

/**
 * A table that sorts by any column. A column has a `title`, a `value` of a row to sort by, and
 * may have a `cell` to show in its place. An `optional` column is left out of a narrow window.
 */
function showTable(place, columns, rows, empty, order = {}) {
  if (!rows.length) return place.replaceChildren(html("p", { class: "empty" }, empty));
  const isNumeric = (column) => typeof column.value(rows[0]) === "number";
  const style = (column) => ({ class: `${isNumeric(column) ? "number" : ""} ${column.optional ? "optional" : ""}` });
  const sortBy = (column) => {
    const sign = order.column === column ? -order.sign : isNumeric(column) ? -1 : 1;
    const keyed = rows.map((row) => [column.value(row), row]);
    keyed.sort(([a], [b]) => sign * ((a > b) - (a < b)));
    showTable(
      place,
      columns,
      keyed.map(([, row]) => row),
      empty,
      { column, sign },
    );
    place.querySelector("th:not([aria-sort=none]) button").focus();
  };
  const heading = (column) => {
    const direction = order.column !== column ? "none" : order.sign > 0 ? "ascending" : "descending";
    const button = html("button", { click: () => sortBy(column) }, column.title);
    return html("th", { ...style(column), "aria-sort": direction }, button);
  };
  const content = (column, row) => column.cell?.(row) ?? (isNumeric(column) ? figure : String)(column.value(row));
  const line = (row) => html("tr", {}, ...columns.map((column) => html("td", style(column), content(column, row))));
  const body = html("tbody", {});
  const table = html("table", {}, html("thead", {}, html("tr", {}, ...columns.map(heading))), body);
  place.replaceChildren(table, paged(body, rows, line, 8));
}

/** Buttons of which one is pressed; the first is pressed at once. */
function showSwitch(place, choices, choose) {
  const press = (choice) => {
    buttons.forEach((button) => button.setAttribute("aria-pressed", button.textContent === choice));
    choose(choice);
  };
  const buttons = choices.map((choice) => html("button", { click: () => press(choice) }, choice));
  place.replaceChildren(...buttons);
  press(choices[0]);
}

/** Bars on a logarithmic scale. A bar has a `label`, a `count`, a `title` and may have `link` attributes. */
function showBars(plot, bars, caption) {
  const { width, height } = plot.getBoundingClientRect();
  const decades = Math.max(1, Math.ceil(Math.log10(Math.max(1, ...bars.map((bar) => bar.count)))));
  const left = 16 + 7 * figure(10 ** decades).length;
  const step = (width - left) / bars.length;
  const isTight = step < 7 * Math.max(...bars.map((bar) => bar.label.length));
  const base = height - (isTight ? 68 : 42);
  // The axis starts at one half, so that a count of one has a bar.
  const y = (count) => base - ((base - 18) * Math.log10(2 * Math.max(count, 0.5))) / Math.log10(2 * 10 ** decades);
  plot.replaceChildren(svg("text", { x: (left + width) / 2, y: height - 4 }, caption));
  for (let tick = 1; tick <= 10 ** decades; tick *= 10) {
    plot.append(svg("line", { x1: left, x2: width, y1: y(tick), y2: y(tick) }));
    plot.append(svg("text", { class: "tick", x: left - 8, y: y(tick) + 4 }, figure(tick)));
  }
  bars.forEach(({ label, count, title, link }, place) => {
    const [x, top, thickness] = [left + (place + 0.5) * step, y(count), Math.min(0.72 * step, 56)];
    const bar = svg("rect", { x: x - thickness / 2, y: top, width: thickness, height: base - top, rx: 2 });
    const slanted = { class: "tick", transform: `rotate(-45 ${x} ${base + 18})` };
    plot.append(svg(link ? "a" : "g", link ?? {}, svg("title", {}, title), bar));
    plot.append(svg("text", { x, y: base + 18, ...(isTight && label.length > 2 ? slanted : {}) }, label));
    if (count) plot.append(svg("text", { class: "count", x, y: top - 5 }, figure(count)));
  });
}
