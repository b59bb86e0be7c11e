// The pieces that views are put together from.

import { h } from "./dom.js";
import { icon } from "./icons.js";

/** @typedef {import("./dom.js").Child} Child */
/** @typedef {"plain" | "good" | "warning" | "danger"} Tone */

/**
 * Makes a view's top row.
 * @param {string} title
 * @param {Child} subtitle
 * @param {...Child} actions
 */
export function heading(title, subtitle, ...actions) {
  return h(
    "div.heading",
    { "data-key": "heading" },
    h("div", null, h("h1", null, title), h("p.muted", null, subtitle)),
    h("div.actions", null, actions),
  );
}

/**
 * @param {string} title
 * @param {Child} aside what stands opposite the title
 * @param {...Child} content
 */
export function card(title, aside, ...content) {
  const top = h("div.heading", null, h("h2", null, title), h("div.actions", null, aside));
  return h("section.card", { "data-key": title }, top, content);
}

/**
 * Says why there is nothing to show, and what would change that.
 * @param {import("./icons.js").IconName} picture
 * @param {string} title
 * @param {string} advice
 * @param {...Child} actions
 */
export function empty(picture, title, advice, ...actions) {
  return h("section.card.empty", null, icon(picture), h("h2", null, title), h("p", null, advice), actions);
}

/**
 * @param {Tone} tone
 * @param {Child} text
 */
export function badge(tone, text) {
  return h(`span.badge.${tone}`, null, text);
}

/** @param {Record<string, Child>} values by their labels */
export function figures(values) {
  const pairs = Object.entries(values).map(([label, value]) => [h("dt", null, label), h("dd", null, value)]);
  return h(
    "dl.figures",
    null,
    pairs.map((pair) => h("div", null, pair)),
  );
}

/**
 * A column's style is its classes: "number" and "fill" align it, and "medium"
 * and "wide" leave it out on narrower screens.
 * @template Row
 * @typedef {[title: string, style: string, cell: (row: Row) => Child]} Column
 */

/**
 * @template Row
 * @param {Row[]} rows
 * @param {(row: Row) => import("./dom.js").Attributes} attributes a row's, with its data-key
 * @param {(Column<Row> | false)[]} columns
 */
export function table(rows, attributes, columns) {
  const shown = columns.filter((column) => column !== false);
  const titles = shown.map(([title, style]) => h(title ? "th" : "td", { scope: "col", class: style }, title));
  const body = rows.map((row) =>
    h(
      "tr",
      attributes(row),
      shown.map(([, style, cell]) => h("td", { class: style }, cell(row))),
    ),
  );
  return h("div.scrolling", null, h("table", null, h("thead", null, h("tr", null, titles)), h("tbody", null, body)));
}
