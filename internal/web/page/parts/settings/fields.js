// The controls that the guide and the settings share.

import { h } from "../../lib/dom.js";

/** @import {Attributes, Child} from "../../lib/dom.js" */

/**
 * Makes one of several boxes to choose from.
 * @param {Attributes & {name: string, value: string}} attributes its radio button's
 * @param {Child} title
 * @param {Child} hint
 */
export function choice(attributes, title, hint) {
  return h(
    "label.choice",
    { "data-key": attributes.value },
    h("input.unseen", { type: "radio", required: true, ...attributes }),
    h("strong", null, title),
    h("span.muted", null, hint),
  );
}

/**
 * @param {string} label
 * @param {string} name
 * @param {boolean} checked
 * @param {string} hint
 */
export function tickField(label, name, checked, hint) {
  return h(
    "div.field",
    { "data-key": name },
    h("label.tick", null, h("input", { type: "checkbox", name, checked }), label),
    h("span.muted", null, hint),
  );
}

/**
 * Makes a row of the settings view.
 * @param {string} title
 * @param {Child} detail
 * @param {...Child} actions
 */
export function settingRow(title, detail, ...actions) {
  return h(
    "div.setting",
    { "data-key": title },
    h("div", null, h("strong", null, title), h("p.muted", null, detail)),
    h("div.actions", null, actions),
  );
}

/**
 * Makes a row's button. Its full label tells it from the others, for those who cannot see the row.
 * @param {string} label
 * @param {string} fullLabel
 * @param {() => unknown} onclick
 */
export function rowButton(label, fullLabel, onclick) {
  return h("button", { "data-key": label, "aria-label": fullLabel, onclick }, label);
}
