// The one dialog, the forms in it, and the short messages that follow an action.

import { byId, h, patch } from "./dom.js";
import { sentence } from "./format.js";
import { icon } from "./icons.js";
import { redraw } from "./redraw.js";

/** @typedef {import("./dom.js").Child} Child */

const element = /** @type {HTMLDialogElement} */ (byId("dialog"));

/** @typedef {(name: string) => string} Value Gives the text of a form's field by its name. */
/** @typedef {{content: () => Child, label: string, answer: (agreed: boolean) => void}} Question */

/** @type {{title: string, content: () => Child, onClose?: () => void, error: string, busy: boolean, question?: Question} | null} */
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
  closed?.question?.answer(false);
  closed?.onClose?.();
  redraw();
}

// The event comes late, when another dialog may have opened.
element.addEventListener("close", () => element.open || closeDialog());
// A dialog belongs to the view that opened it, so Back closes it.
addEventListener("hashchange", closeDialog);

export function drawDialog() {
  if (!shown) return;
  patch(element, [
    h(
      "div.heading",
      null,
      h("h2", { id: "dialog-title" }, shown.title),
      h("button.tool", { "aria-label": "Close", onclick: closeDialog }, icon("close")),
    ),
    shown.question && drawQuestion(shown.question),
    h(
      "div.stack",
      { hidden: Boolean(shown.question) },
      shown.error && h("p.note.danger", { role: "alert" }, shown.error),
      shown.content(),
    ),
  ]);
}

/** @param {Question} question */
function drawQuestion({ content, label, answer }) {
  return h(
    "div.stack.asking",
    { "data-key": "question", role: "alert" },
    content(),
    h(
      "div.actions",
      null,
      h("button", { onclick: () => answer(false) }, "Go back"),
      h("button.primary", { onclick: (event) => event.detail > 1 || answer(true) }, label),
    ),
  );
}

/** Ends an attempt without a message. */
class Declined extends Error {}

/**
 * Asks in the middle of an attempt, which ends there if the answer is no. A form that is open keeps what was typed.
 * @param {string} label of the button that goes ahead
 * @param {...Child} content what going ahead would do
 */
export async function ask(label, ...content) {
  const inOwnDialog = !shown;
  if (inOwnDialog) openDialog(`${label}?`, () => null);
  const dialog = /** @type {NonNullable<typeof shown>} */ (shown);
  const agreed = await new Promise((answer) => {
    // Drawing uses nodes up, so each time it gets a copy.
    const original = h("div.stack", null, content);
    dialog.question = { content: () => original.cloneNode(true), label, answer };
    drawDialog();
    element.querySelector(/** @type {"button"} */ (".asking button"))?.focus();
  });
  dialog.question = undefined;
  if (inOwnDialog && shown === dialog) closeDialog();
  redraw();
  if (!agreed) throw new Declined();
}

/** @param {string[]} sentences */
export function sentenceList(sentences) {
  return h(
    "ul.sentences",
    null,
    sentences.map((text) => h("li", null, text)),
  );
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
    if (!(failure instanceof Declined)) showFailure(failure, dialog);
  }
  if (dialog) dialog.busy = false;
  redraw();
}

/**
 * @param {unknown} failure
 * @param {typeof shown} dialog the one that was open when the action began
 */
function showFailure(failure, dialog) {
  const reason = sentence(failure instanceof Error ? failure.message : String(failure));
  if (dialog && dialog === shown) {
    dialog.error = reason;
    element.scrollTo(0, 0);
  } else toast(reason);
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
 * @param {(value: Value, initial: Value) => Promise<unknown>} submit gets the fields as they are, and as they were at first
 * @param {...Child} children
 */
export function form(submit, ...children) {
  /** @param {SubmitEvent} event */
  const onsubmit = (event) => {
    event.preventDefault();
    const fields = /** @type {HTMLFormElement} */ (event.target);
    const untouched = /** @type {HTMLFormElement} */ (fields.cloneNode(true));
    untouched.reset();
    const [value, initial] = [valuesOf(fields), valuesOf(untouched)];
    const opened = shown;
    attempt(async () => {
      await submit(value, initial);
      if (shown === opened) closeDialog();
    });
  };
  return h("form.stack", { onsubmit }, children);
}

/**
 * @param {HTMLFormElement} fields
 * @returns {Value}
 */
export function valuesOf(fields) {
  const data = new FormData(fields);
  return (name) => String(data.get(name) ?? "").trim();
}

/**
 * Returns settings with only the changes that were made in their form. A form rounds
 * some settings and leaves others out, and those must stay as they were.
 * @template {Record<string, any>} Settings
 * @param {Settings} original
 * @param {Partial<Settings>} before what the untouched form reads as
 * @param {Partial<Settings>} after what it reads as now
 * @returns {Settings}
 */
export function withEdits(original, before, after) {
  const edits = Object.entries(after).filter(([name, value]) => !same(value, before[name]));
  return { ...original, ...Object.fromEntries(edits) };
}

/**
 * @param {unknown} one
 * @param {unknown} other
 */
export function same(one, other) {
  return JSON.stringify(one) === JSON.stringify(other);
}

/**
 * @param {string} label
 * @param {string} name
 * @param {boolean} [checked]
 */
export function tickField(label, name, checked) {
  return h("label.tick", { "data-key": name }, h("input", { type: "checkbox", name, checked }), label);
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
