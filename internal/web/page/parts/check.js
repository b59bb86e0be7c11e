// The dialog that checks a line's set-up, step by step, and ends with a verdict.

import { request, saveFile } from "../lib/api.js";
import { attempt, closeDialog, openDialog } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { live } from "../lib/live.js";
import { redraw } from "../lib/redraw.js";
import { badge, table } from "../lib/widgets.js";
import { gainButton } from "./settings/gain.js";

/**
 * @typedef {{name: string, state: keyof typeof states, detail?: string}} Step
 * @typedef {{code: string, message: string, next: string}} Verdict
 * @typedef {{steps: Step[], prompt?: string, verdict?: Verdict, advised_gain?: import("./settings/gain.js").GainChange}} Result
 */

const states = /** @type {const} */ ({
  waiting: ["plain", "Waiting"],
  skipped: ["plain", "Skipped"],
  good: ["good", "Good"],
  warning: ["warning", "Warning"],
  bad: ["danger", "Problem"],
});

const paceMs = 400;

/** @param {string} name the line's */
export function checkButton(name) {
  return h(
    "button",
    { type: "button", "data-key": "check", onclick: () => attempt(() => check(name)) },
    "Check the set-up",
  );
}

/** @param {string} name the line's */
async function check(name) {
  const path = `lines/${encodeURIComponent(name)}/check`;
  await request("POST", path);
  /** @type {Result} */
  let result = await request("GET", path);
  let [open, trouble] = [true, ""];
  const content = () => [
    trouble && h("p.note.danger", { role: "alert" }, `No news of the check: ${trouble}.`),
    h(
      "div.stack",
      { role: "status" },
      result.verdict ? verdictNote(result.verdict, result.advised_gain) : h("p.note.working", null, result.prompt),
    ),
    result.verdict
      ? [
          h("p.muted", null, "A report holds the settings and a few seconds of the signal, and no names or secrets."),
          h(
            "div.actions",
            null,
            gainButton(name, result.advised_gain, () => check(name)),
            settingsButton(result.verdict),
            button("report", "Save a report", () => saveFile(`${path}/report`)),
            button("again", "Check again", () => check(name)),
          ),
        ]
      : h(
          "div.actions",
          null,
          button("stop", "Stop waiting", () => request("DELETE", path)),
        ),
    stepsTable(result.steps),
  ];
  openDialog("Check the set-up", content, () => {
    open = false;
  });

  const follow = async () => {
    if (!open || result.verdict) return;
    try {
      [result, trouble] = [await request("GET", path), ""];
    } catch (failure) {
      trouble = /** @type {Error} */ (failure).message;
    }
    redraw();
    setTimeout(follow, paceMs);
  };
  setTimeout(follow, paceMs);
}

/**
 * Leads to the source and the bias tee, which may be why a line hears nothing.
 * @param {Verdict} verdict
 */
function settingsButton({ code }) {
  const hearsNothing = ["no_driver", "no_radio", "deaf"].includes(code);
  const attributes = { "data-key": "settings", href: "#settings", onclick: closeDialog };
  return hearsNothing && live.station?.editable && h("a.button", attributes, "Open the settings");
}

/**
 * @param {string} key
 * @param {string} label
 * @param {() => Promise<unknown>} action
 */
function button(key, label, action) {
  return h("button", { "data-key": key, onclick: () => attempt(action) }, label);
}

/**
 * @param {Verdict} verdict
 * @param {Result["advised_gain"]} advisedGain
 */
function verdictNote({ code, message, next }, advisedGain) {
  const hasButton = code === "too_much_gain" && advisedGain && live.station?.editable;
  const step = hasButton ? "Lower the gain with the button below. The check then runs again." : next;
  return [
    h(code === "good" ? "p.note" : "p.note.warning", null, h("strong", null, message)),
    h("p", null, h("strong", null, "Next: "), step),
  ];
}

/** @param {Step[]} steps */
function stepsTable(steps) {
  return table(steps, ({ name }) => ({ "data-key": name }), [
    ["Step", "", ({ name }) => name[0].toUpperCase() + name.slice(1)],
    ["Result", "", ({ state }) => badge(states[state][0], states[state][1])],
    ["Found", "fill wrapping", ({ detail }) => detail],
  ]);
}
