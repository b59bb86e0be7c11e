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
 */
export function learnButton({ name }) {
  return h("button", { "data-key": "learn", onclick: () => attempt(() => learn(name)) }, "Learn an RC4 car");
}

/** @param {string} name the line's */
async function learn(name) {
  const path = `lines/${encodeURIComponent(name)}/learning`;
  const latestStep = () => live.health?.lines.find((line) => line.name === name)?.learning;
  // Until the station's answer to the start arrives, the last car's outcome still shows.
  const earlier = JSON.stringify(latestStep());
  /** @type {Learning | undefined} */
  let step;
  const content = () => {
    if (step?.state !== "done" && JSON.stringify(latestStep()) !== earlier) step = latestStep();
    const learned = step?.state === "done" ? step.id : undefined;
    return [
      h("p", null, `Park one car between the wires of the loop “${name}”, switched on, and keep all others away.`),
      progress(step),
      h(
        "div.actions",
        null,
        learned
          ? h("button.primary", { onclick: () => nameTransponder(learned) }, "Name its driver")
          : h("button", { onclick: closeDialog }, "Stop learning"),
      ),
    ];
  };
  await request("POST", path);
  openDialog("Learn an RC4 car", content, () => step?.state === "done" || attempt(() => request("DELETE", path)));
}

/** @param {Learning | undefined} step */
function progress(step) {
  const [tag, words] = {
    reset: ["p.note.working", "Waiting for a parked car…"],
    started: ["p.note.working", "Learning. Leave the car where it is; this takes up to half a minute."],
    interrupted: ["p.note.warning", "The car moved, or another came near. Learning starts over once all is still."],
    done: ["p.note", `Learned as transponder ${step?.id}, from ${count(step?.payloads ?? 0, "code")}.`],
  }[step?.state ?? "reset"];
  return h(tag, { role: "status" }, words);
}
