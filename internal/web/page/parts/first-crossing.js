// Asks where the grid stands, which decides what a car's first crossing counts as.

import { request } from "../lib/api.js";
import { selectField } from "../lib/dialog.js";
import { h } from "../lib/dom.js";

/** @import {Setup, Rules} from "../lib/types.js" */

const question = "Where does the grid stand?";
const answers = [
  ["opens_lap", "Behind the line", "The first crossing counts no lap"],
  ["ends_lap", "Past the line", "The first crossing ends lap 1"],
];

/**
 * Returns the answer that was last given at this station, if any.
 * @param {Rules} defaults the station's
 */
export async function knownFirstCrossing(defaults) {
  /** @type {{races: Setup[]}} */
  const { races } = await request("GET", "races");
  return (
    [...races].reverse().find(({ rules }) => rules.first_crossing)?.rules.first_crossing ?? defaults.first_crossing
  );
}

/**
 * Makes the form's field first_crossing. It insists on an answer only the first time.
 * @param {Rules["first_crossing"]} known
 * @param {boolean} editing whether the rules exist already, and so may stay without an answer
 */
export function firstCrossingField(known, editing) {
  if (known || editing) {
    const choices = answers.map(([value, title, hint]) => [value, `${title}: ${hint.toLowerCase()}`]);
    if (!known) choices.unshift(["", "Not set: the first crossing ends lap 1, unless it comes too soon"]);
    return selectField("The grid stands", "first_crossing", choices, known);
  }
  const choices = answers.map(([value, title, hint]) =>
    h(
      "label.choice",
      null,
      h("input.unseen", { type: "radio", name: "first_crossing", value, required: true }),
      h("strong", null, title),
      h("span.muted", null, hint),
    ),
  );
  return h(
    "div.field",
    { "data-key": "first_crossing" },
    h("span", null, question),
    h("fieldset", { "aria-label": question }, choices),
  );
}
