// The fields that say how a class is run.

import { field, same, selectField, valuesOf, withEdits } from "../../lib/dialog.js";
import { h } from "../../lib/dom.js";
import { explicitRules, toLapCount } from "../../lib/format.js";
import { redraw } from "../../lib/redraw.js";
import { sport, worded } from "../../lib/sport.js";
import { firstCrossingField } from "../first-crossing.js";

/** @import {Bracket, Format} from "../../lib/meeting-types.js" */
/** @import {Rules} from "../../lib/types.js" */
/** @import {Value} from "../../lib/dialog.js" */

/** The settings that take one of a few words: each one's label, and its words with theirs. */
const choices = {
  qualifying: ["Qualifying by", { points: "Points", best_run: "Best run", best3: "Best laps in a row" }],
  seeding: [
    "Fill heats from the list",
    { blocks: "In blocks", dealt: "Dealt: 1 2 3, 1 2 3", snake: "Snake: 1 2 3, 3 2 1" },
  ],
  scale: ["Points for a round", { "0-2-3": "0, 2, 3, 4…", "1-2-3": "1, 2, 3, 4…" }],
  final_split: ["Fill finals", { from_top: "From the top", even: "Evenly" }],
  legs_in: ["Legs are run in", { all: "All finals", a_final: "The A final only" }],
  leg_ties: ["Ties over legs go to", { best_leg: "The best finish's time", summed: "The summed time" }],
  bracket_final: [
    "The bracket ends with",
    { one_race: "One race", chase_the_ace: "Chase the ace", iron_man: "Chase the ace, iron man" },
  ],
};

const kinds = Object.entries({
  qualifying: "Staggered start",
  timed: "Race to a time",
  laps: "Race to a lap count",
  distance: "Everyone does the laps",
  practice: "Free practice",
});

/** The numbers of a format that a form holds as they are. */
const counts = ["heat_size", "rounds", "counted_rounds", "final_size", "bump_ups", "legs", "counted_legs"];

/**
 * Makes the fields of a format, which show only what its other choices leave a use for.
 * @param {Format} start
 * @param {Bracket[]} builtIn
 * @param {boolean} [editing] whether a class has this format already
 */
export function formatForm(start, builtIn, editing = false) {
  const own = start.bracket && !builtIn.some((bracket) => same(bracket, start.bracket)) ? [start.bracket] : [];
  const brackets = [...own, ...builtIn.filter(({ name }) => name !== own[0]?.name)];
  let now = start;
  let more = false;
  /** @type {(value: Value, initial: Value) => Format} */
  const read = (value, initial) => {
    const after = readFormat(value, start, brackets);
    return editing ? edited(start, readFormat(initial, start, brackets), after) : after;
  };
  /** @param {Event} event */
  const onchange = (event) => {
    const { form } = /** @type {HTMLInputElement} */ (event.target);
    if (form) now = readFormat(valuesOf(form), start, brackets);
    redraw();
  };
  const showMore = () => {
    more = !more;
    redraw();
  };
  /** @param {string} key changes when the fields must start afresh */
  const draw = (key) =>
    h(
      "div.stack.format",
      { "data-key": key, onchange },
      qualifyingFields(start, now),
      finalFields(start, now, brackets),
      [now.race, now.final_race].some((rules) => rules?.kind === "timed" || toLapCount(rules?.kind ?? "timed")) &&
        firstCrossingField((start.final_race ?? start.race).first_crossing, editing),
      h(
        "button",
        { type: "button", "aria-expanded": `${more}`, onclick: showMore },
        more ? "Fewer settings" : "More settings",
      ),
      h("div", { "data-key": "more", hidden: !more }, moreFields(start, now)),
    );
  return { draw, read };
}

/**
 * Returns a format with only the changes that were made in its form.
 * @param {Format} start
 * @param {Format} before what the untouched form reads as
 * @param {Format} after what it reads as now
 * @returns {Format}
 */
function edited(start, before, after) {
  const race = withEdits(explicitRules(start.race), before.race, after.race);
  const finalRace = withEdits(
    explicitRules(start.final_race ?? start.race),
    before.final_race ?? {},
    after.final_race ?? {},
  );
  const format = withEdits(start, before, after);
  // What is out of sight must not be the cause of a refusal.
  if (format.qualifying !== "points") format.counted_rounds = Math.min(format.counted_rounds, format.rounds);
  return { ...format, race, final_race: !start.final_race && same(finalRace, race) ? undefined : finalRace };
}

/**
 * Keeps a field in the form while it is out of sight, so that its value is not lost.
 * @param {boolean} visible
 * @param {HTMLElement} element
 */
function shownIf(visible, element) {
  element.hidden = !visible;
  return element;
}

/**
 * @param {string} label
 * @param {string} name
 * @param {number | undefined} value
 * @param {string} [ifEmpty] what no value means, where that is allowed
 */
function numberField(label, name, value, ifEmpty) {
  const step = /_s$|minutes$/.test(name) ? "any" : 1;
  return field(label, { name, type: "number", min: 0, step, value: value || (ifEmpty ? "" : 0), placeholder: ifEmpty });
}

/**
 * @param {keyof typeof choices} name
 * @param {Format} start
 */
function choiceField(name, start) {
  const [label, words] = choices[name];
  return selectField(String(label), name, Object.entries(words), start[name]);
}

/**
 * @param {string} prefix of the fields' names
 * @param {Rules} start
 * @param {Rules} now
 * @param {boolean} visible
 */
function rulesFields(prefix, start, now, visible) {
  const needsADuration = now.kind === "timed" || now.kind === "qualifying";
  return [
    shownIf(visible, selectField("Kind of race", `${prefix}kind`, kinds, start.kind)),
    shownIf(visible && toLapCount(now.kind), numberField("Laps", `${prefix}laps`, start.laps || 3)),
    shownIf(
      visible,
      numberField(
        toLapCount(now.kind) ? "At most (minutes)" : "Minutes",
        `${prefix}minutes`,
        Number((start.duration_s / 60).toFixed(4)),
        needsADuration ? "Needed" : "No limit",
      ),
    ),
  ];
}

/**
 * @param {Format} start
 * @param {Format} now
 */
function qualifyingFields(start, now) {
  return [
    h("h3", null, "Qualifying"),
    h(
      "div.fields",
      { "data-key": "qualifying" },
      choiceField("qualifying", start),
      numberField("Rounds", "rounds", start.rounds),
      shownIf(
        now.qualifying === "points",
        numberField("Rounds that count", "counted_rounds", start.counted_rounds, "Half"),
      ),
      shownIf(now.qualifying === "best3", numberField("Laps in a row", "in_a_row", start.race.in_a_row, "3")),
      numberField(worded`Cars in a heat`, "heat_size", start.heat_size),
      rulesFields("heat_", start.race, now.race, true),
    ),
  ];
}

/**
 * @param {Format} start
 * @param {Format} now
 * @param {Bracket[]} brackets
 */
function finalFields(start, now, brackets) {
  const endings = [["finals", "A, B, C finals"], ...brackets.map(({ name }) => [name, name]), ["none", "Nothing"]];
  const lettered = !now.bracket && now.final_size > 0;
  return [
    h("h3", null, "Finals"),
    h(
      "div.fields",
      { "data-key": "finals" },
      selectField("After qualifying", "ending", endings, start.bracket?.name ?? (start.final_size ? "finals" : "none")),
      shownIf(lettered, numberField(worded`Cars in a final`, "final_size", start.final_size || start.heat_size)),
      shownIf(lettered, numberField("Bump-ups", "bump_ups", start.bump_ups)),
      shownIf(lettered, numberField("Legs", "legs", start.legs)),
      rulesFields(
        "final_",
        start.final_race ?? start.race,
        now.final_race ?? now.race,
        lettered || Boolean(now.bracket),
      ),
    ),
  ];
}

/**
 * @param {Format} start
 * @param {Format} now
 */
function moreFields(start, now) {
  const lettered = !now.bracket && now.final_size > 0;
  const legs = lettered && now.legs > 1;
  return h(
    "div.fields",
    null,
    choiceField("seeding", start),
    shownIf(now.qualifying === "points", choiceField("scale", start)),
    shownIf(lettered, choiceField("final_split", start)),
    shownIf(legs, numberField("Legs that count", "counted_legs", start.counted_legs, "Over half")),
    shownIf(legs, choiceField("legs_in", start)),
    shownIf(legs, choiceField("leg_ties", start)),
    shownIf(Boolean(now.bracket), choiceField("bracket_final", start)),
    shownIf(lettered, lengthsField(start, now)),
    shownIf(
      sport !== "cars",
      field("Video channels", {
        name: "channels",
        value: start.channels?.join(", "),
        placeholder: "Such as R1, R3, R6, R7",
      }),
    ),
    numberField("Countdown (s)", "countdown_s", start.race.countdown_s),
    shownIf(
      now.race.kind === "qualifying",
      numberField(worded`Call a car every (s)`, "stagger_s", start.race.stagger_s),
    ),
    numberField("Random delay, up to (s)", "random_delay_s", (start.final_race ?? start.race).random_delay_s),
    numberField("Minimum lap (s)", "min_lap_s", start.race.min_lap_s),
    numberField("Time to finish (s)", "grace_s", start.race.grace_s),
  );
}

/**
 * @param {Format} start
 * @param {Format} now
 */
function lengthsField(start, now) {
  const unit = toLapCount((now.final_race ?? now.race).kind) ? "Laps" : "Minutes";
  const value = start.final_lengths
    ?.map(({ laps, duration_s = 0 }) => laps ?? Number((duration_s / 60).toFixed(4)))
    .join(", ");
  const pattern = String.raw`\s*(\d+(\.\d+)?(,\s+|\s+|\s*$))*`; // "7,5" could be one number or two
  return field(`${unit} of the A, B… final`, {
    name: "final_lengths",
    value,
    pattern,
    title: "Numbers such as 45, 20, 7.5",
    placeholder: "All the same",
  });
}

/** Cuts what was typed at its commas and spaces. @param {string} text */
function itemsOf(text) {
  return text.split(/[\s,;]+/).filter(Boolean);
}

/**
 * @param {Value} value
 * @param {string} prefix
 * @param {Rules} start
 * @returns {Rules}
 */
function readRules(value, prefix, start) {
  const kind = /** @type {Rules["kind"]} */ (value(`${prefix}kind`));
  const together = kind === "timed" || toLapCount(kind);
  return {
    ...start,
    kind,
    laps: toLapCount(kind) ? Number(value(`${prefix}laps`)) : 0,
    duration_s: Math.round(Number(value(`${prefix}minutes`)) * 60),
    in_a_row: Number(value("in_a_row")),
    countdown_s: Number(value("countdown_s")),
    stagger_s: kind === "qualifying" ? Number(value("stagger_s")) : 0,
    random_delay_s: together ? Number(value("random_delay_s")) : 0,
    min_lap_s: Number(value("min_lap_s")),
    grace_s: Number(value("grace_s")),
    first_crossing: /** @type {Rules["first_crossing"]} */ (value("first_crossing")) || start.first_crossing,
  };
}

/**
 * @param {Value} value
 * @param {Format} start
 * @param {Bracket[]} brackets
 * @returns {Format}
 */
function readFormat(value, start, brackets) {
  const inLaps = toLapCount(/** @type {Rules["kind"]} */ (value("final_kind")));
  /** @type {Format} */
  const format = {
    ...start,
    ...Object.fromEntries(counts.map((name) => [name, Number(value(name))])),
    ...Object.fromEntries(Object.keys(choices).map((name) => [name, value(name)])),
    bracket: brackets.find(({ name }) => name === value("ending")) ?? null,
    race: readRules(value, "heat_", start.race),
    final_race: readRules(value, "final_", start.final_race ?? start.race),
    final_lengths: itemsOf(value("final_lengths"))
      .map(Number)
      .map((n) => (inLaps ? { laps: n } : { duration_s: Math.round(n * 60) })),
    channels: itemsOf(value("channels").toUpperCase()),
  };
  // What is out of sight must not be the cause of a refusal.
  if (value("ending") !== "finals") Object.assign(format, { final_size: 0, bump_ups: 0, legs: 1 });
  if (format.legs <= 1) format.counted_legs = 0;
  if (format.qualifying !== "points") format.counted_rounds = 0;
  return format;
}
