// The dialog that learns an RC4 transponder from a car parked on a loop.

import { request } from "../lib/api.js";
import { attempt, closeDialog, openDialog } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { live } from "../lib/live.js";
import { nameTransponder } from "./naming.js";

/** @import {Learning, Line} from "../lib/types.js" */

/**
 * Makes the button. Its view must follow the topic "health".
 * @param {Line} line
 * @param {string} [label]
 */
export function learnButton({ name, learn }, label = "Learn an RC4 car") {
  return h("button", { "data-key": `learn ${name}`, onclick: () => attempt(() => startLearning(name, learn)) }, label);
}

/**
 * @param {string} name the line's
 * @param {boolean} learning whether it learns already, in which case it is left so
 */
async function startLearning(name, learning) {
  const path = `lines/${encodeURIComponent(name)}/learning`;
  const step = () => live.health?.lines.find((line) => line.name === name)?.learning;
  const earlier = JSON.stringify(step());
  /** @type {string[]} */
  const learned = [];
  const content = () => {
    const now = JSON.stringify(step()) === earlier ? undefined : step();
    if (now?.state === "done" && now.id && !learned.includes(now.id)) learned.push(now.id);
    return [
      h("p", null, `Park one car on the loop “${name}”, switched on, and keep all others away.`),
      progress(now),
      h(
        "div.actions",
        null,
        learned.map((id) => h("button.primary", { onclick: () => nameTransponder(id) }, `Name ${id}`)),
        h("button", { "data-key": "close", onclick: closeDialog }, "Stop learning"),
      ),
    ];
  };
  await request("POST", path);
  openDialog("Learn an RC4 car", content, () => learning || attempt(() => request("DELETE", path)));
}

/** @param {Learning | undefined} step */
function progress(step) {
  const [tag, words] = {
    reset: ["p.note.working", "Waiting for a parked car…"],
    started: ["p.note.working", "Learning. Leave the car where it is; this takes up to half a minute."],
    interrupted: [
      "p.note.warning",
      "Interrupted: the car moved, or another came near. Learning starts over by itself.",
    ],
    done: [
      "p.note",
      `Learned as ${step?.id}, from ${count(step?.payloads ?? 0, "code")}. Take the car away, and park the next.`,
    ],
  }[step?.state ?? "reset"];
  return h(tag, { role: "status" }, words);
}
