// The one dialog, the forms in it, and the short messages that follow an action.

import { byId, h, patch } from "./dom.js";
import { sentence } from "./format.js";
import { icon } from "./icons.js";
import { redraw } from "./redraw.js";

/** @typedef {import("./dom.js").Child} Child */

const element = /** @type {HTMLDialogElement} */ (byId("dialog"));

/** @type {{title: string, content: () => Child, onClose?: () => void, error: string, busy: boolean} | null} */
let shown = null;
let toastTimer = 0;

/**
 * Opens the dialog. Its content is drawn again with the rest of the page.
 * @param {string} title
 * @param {() => Child} content
 * @param {() => void} [onClose]
 */
export function openDialog(title, content, onClose) {
  closeDialog();
  element.replaceChildren();
  shown = { title, content, onClose, error: "", busy: false };
  drawDialog();
  element.showModal();
}

export function closeDialog() {
  const closed = shown;
  shown = null;
  element.close();
  closed?.onClose?.();
  redraw();
}

// The event comes late, when another dialog may have opened.
element.addEventListener("close", () => element.open || closeDialog());

export function drawDialog() {
  if (!shown) return;
  patch(element, [
    h(
      "div.heading",
      null,
      h("h2", { id: "dialog-title" }, shown.title),
      h("button.tool", { "aria-label": "Close", onclick: closeDialog }, icon("close")),
    ),
    h("div.stack", null, shown.error && h("p.note.danger", { role: "alert" }, shown.error), shown.content()),
  ]);
}

/**
 * Runs an action. If it fails, the reason shows in the open dialog, or else as a toast.
 * @param {() => Promise<unknown>} action
 */
export async function attempt(action) {
  const dialog = shown;
  if (dialog?.busy) return; // a double click must not add two laps
  if (dialog) Object.assign(dialog, { busy: true, error: "" });
  try {
    await action();
  } catch (failure) {
    const reason = sentence(failure instanceof Error ? failure.message : String(failure));
    if (dialog && dialog === shown) {
      dialog.error = reason;
      element.scrollTo(0, 0);
    } else toast(reason);
  }
  if (dialog) dialog.busy = false;
  redraw();
}

/**
 * Makes a click handler for an action whose opposite then takes its button's
 * place, where the second half of a double click would undo it.
 * @param {() => Promise<unknown>} action
 */
export function onSingleClick(action) {
  return (/** @type {MouseEvent} */ event) => event.detail > 1 || attempt(action);
}

/**
 * Makes a form that closes the dialog once submit has succeeded.
 * @param {(value: (name: string) => string) => Promise<unknown>} submit gets the text of each field by its name
 * @param {...Child} children
 */
export function form(submit, ...children) {
  /** @param {SubmitEvent} event */
  const onsubmit = (event) => {
    event.preventDefault();
    const data = new FormData(/** @type {HTMLFormElement} */ (event.target));
    const opened = shown;
    attempt(async () => {
      await submit((name) => String(data.get(name) ?? "").trim());
      if (shown === opened) closeDialog();
    });
  };
  return h("form.stack", { onsubmit }, children);
}

/**
 * @param {string} label
 * @param {import("./dom.js").Attributes & {name: string}} attributes the input's
 * @param {string} [hint]
 */
export function field(label, attributes, hint) {
  return h(
    "label.field",
    { "data-key": attributes.name },
    h("span", null, label),
    h("input", { autocomplete: "off", ...attributes }),
    hint && h("span.muted", null, hint),
  );
}

/**
 * @param {string} label
 * @param {string} name
 * @param {string[][]} choices values and their labels
 * @param {string} [chosen]
 * @param {string} [hint]
 */
export function selectField(label, name, choices, chosen, hint) {
  const options = choices.map(([value, text]) =>
    h("option", { "data-key": value, value, selected: value === chosen }, text),
  );
  return h(
    "label.field",
    { "data-key": name },
    h("span", null, label),
    h("select", { name }, options),
    hint && h("span.muted", null, hint),
  );
}

/**
 * Makes a form's last row. Its button may open under the finger, so the second
 * half of a double click does not submit.
 * @param {string} label what submitting does
 * @param {...Child} others
 */
export function submitRow(label, ...others) {
  return lastRow(others, h("button.primary", { type: "submit", onclick: (event) => event.detail < 2 }, label));
}

/**
 * @param {Child} others
 * @param {Child} submit
 */
function lastRow(others, submit) {
  const cancel = h("button", { type: "button", onclick: closeDialog }, "Cancel");
  return h("div.actions", { "data-key": "submit" }, others, cancel, submit);
}

/** A second tap this soon was aimed at the button that opened the dialog. */
const secondTapMs = 1000;

/**
 * Asks before an action that cannot be undone.
 * @param {string} title also the label of the button that goes ahead
 * @param {string} consequence
 * @param {() => Promise<unknown>} action
 */
export function confirmFirst(title, consequence, action) {
  let disabled = true;
  setTimeout(() => {
    disabled = false;
    redraw();
  }, secondTapMs);
  openDialog(`${title}?`, () =>
    form(action, h("p", null, consequence), lastRow(null, h("button.primary", { type: "submit", disabled }, title))),
  );
}

/** @param {string} message */
export function toast(message) {
  byId("toast").textContent = message;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => byId("toast").replaceChildren(), 3000 + 50 * message.length);
}
