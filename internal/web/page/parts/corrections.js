// A marshal's corrections, and the dialogs for those that need figures.

import { request } from "../lib/api.js";
import { ask, field, form, openDialog, same, selectField, sentenceList, submitRow, toast } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { count, driverName, lapTime, transponders } from "../lib/format.js";
import { live } from "../lib/live.js";
import { worded } from "../lib/sport.js";

/** @import {Correction, Race, Row} from "../lib/types.js" */
/** @typedef {(change: Partial<Correction>) => Promise<Correction>} Correct */

/**
 * Makes the function that sends a car's corrections, or with no car those of the whole race.
 * @param {number} raceID
 * @param {string} car
 * @returns {Correct}
 */
export function corrector(raceID, car) {
  return async (change) => {
    const correction = { car, ...change };
    await askAboutEffects(raceID, correction);
    return request("POST", `races/${raceID}/corrections`, correction);
  };
}

/**
 * Shows all that a correction would do, if that reaches beyond its own race. It asks
 * again if something else has changed that before the answer came.
 * @param {number} raceID
 * @param {Partial<Correction>} correction
 */
async function askAboutEffects(raceID, correction) {
  const { action = "" } = correction;
  const unfinished = live.standings?.id === raceID && live.standings.state !== "finished";
  if (unfinished && action !== "relabel" && action !== "rerun") return;
  /** @type {() => Promise<{effects: string[], changes_meeting?: boolean}>} */
  const look = () => request("POST", `races/${raceID}/preview`, correction);
  const loss = () => action === "rerun" && lossOfWaitingRace();
  let preview = await look();
  if (!preview.changes_meeting && !loss()) return;
  let notice = null;
  for (;;) {
    await ask("Make the change", notice, loss(), sentenceList(preview.effects));
    const agreed = preview.effects;
    preview = await look();
    if (same(preview.effects, agreed)) return;
    notice = h("p.note.warning", null, "Something else has changed meanwhile. This is what the change would do now.");
  }
}

/** Only one race can wait for its start. This says what is lost when another takes its place, if one waits. */
export function lossOfWaitingRace() {
  const waiting = live.standings;
  if (waiting?.state !== "ready") return null;
  const cars = waiting.rules.entries ? `, with ${count(waiting.rows.length, worded`car`)}` : "";
  const fate = waiting.meeting
    ? "It stays in the meeting's running order, but what marshals have changed on its grid is lost."
    : "It will be discarded, and must be set up again.";
  return h("p", null, h("strong", null, waiting.rules.name), ` is set up${cars}. ${fate}`);
}

/**
 * Returns what to call a row in a correction. An entry's place outlasts a change of its transponders.
 * @param {Row} row
 */
export function carName(row) {
  return row.grid ? `#${row.grid}` : row.car;
}

/** @param {Race} race */
export function inGridOrder(race) {
  return [...race.rows].sort((a, b) => (a.grid ?? 0) - (b.grid ?? 0));
}

/**
 * Makes the form's field car, for one of a race's entries.
 * @param {string} label
 * @param {Race} race
 * @param {Row} [chosen]
 * @param {string} [hint]
 */
export function carField(label, race, chosen, hint) {
  const choices = inGridOrder(race).map((row) => [carName(row), worded`Car ${row.grid}: ${driverName(row)}`]);
  if (chosen) return selectField(label, "car", choices, carName(chosen), hint);
  const field = selectField(label, "car", [["", "Choose…"], ...choices], "", hint);
  field.querySelector("select")?.setAttribute("required", "");
  return field;
}

/** @param {boolean} [autofocus] */
export function reasonField(autofocus) {
  return field("Reason", { name: "note", autofocus }, "Everyone who watches can read it.");
}

/**
 * @param {Race} race
 * @param {Row} row
 * @param {() => void} then
 */
export function givePenalty(race, row, then) {
  /** @param {(name: string) => string} value */
  const submit = async (value) => {
    await corrector(
      race.id,
      carName(row),
    )({
      action: "penalty",
      seconds: Number(value("seconds")),
      laps: Number(value("laps")),
      note: value("note"),
    });
    then();
  };
  openDialog(`Penalty for ${driverName(row)}`, () =>
    form(
      submit,
      h(
        "div.fields",
        null,
        field("Seconds to add", { name: "seconds", type: "number", step: "any", autofocus: true }),
        field("Laps to take off", { name: "laps", type: "number" }),
      ),
      h("p.muted", null, "Figures below zero give time or laps back."),
      reasonField(),
      submitRow("Give the penalty"),
    ),
  );
}

/** @param {Race} race */
export function addLapButton(race) {
  return h("button", { "data-key": "add", onclick: () => addLap(race) }, "Add a lap");
}

/**
 * Asks for a crossing that was not heard, even of a car that was never heard at all.
 * @param {Race} race
 * @param {Row} [row]
 */
export function addLap(race, row) {
  /** @param {(name: string) => string} value */
  const submit = async (value) => {
    const at_s = value("at")
      .replace(",", ".")
      .split(":")
      .reduce((sum, part) => sum * 60 + Number(part), 0);
    await addCrossing(race, value("car"), at_s);
  };
  const over = race.state === "finished";
  openDialog("Add a lap", () =>
    form(
      submit,
      h(
        "div.fields",
        null,
        race.rules.entries
          ? carField(worded`Car`, race, row)
          : field("Transponder", { name: "car", value: row?.car, required: true, autofocus: !row }),
        field(
          "Crossed the line at",
          { name: "at", pattern: "(\\d+:){0,2}\\d+([.,]\\d+)?", required: over, autofocus: Boolean(row) },
          `Since the start, such as 2:31.5.${over ? "" : " Empty means now."}`,
        ),
      ),
      submitRow("Add the lap"),
    ),
  );
}

/**
 * Gives all spellings of a transponder one form, without its protocol.
 * @param {string} transponder
 */
export function numberOf(transponder) {
  return transponder.replace(/^.*:/, "").trim().replace(/^0+/, "").toUpperCase();
}

/**
 * Returns a typed transponder as the station reads it, which turns a flight controller's code into a number.
 * @param {string} typed
 * @returns {Promise<string>}
 */
export async function readTransponder(typed) {
  if (!typed) throw new Error("type the transponder's number");
  const { transponder } = await request("GET", `transponders/${encodeURIComponent(typed)}`);
  return transponder;
}

/**
 * Reports whether two texts may mean one transponder. One without a protocol fits any.
 * @param {string} one
 * @param {string} other
 */
export function sameTransponder(one, other) {
  const [a, b] = [one, other].map((text) =>
    /^(.*):/
      .exec(text)?.[1]
      .toLowerCase()
      .replace(/^rc[34]$/, "amb"),
  );
  return numberOf(one) === numberOf(other) && (!a || !b || a === b);
}

/**
 * @param {Race} race
 * @param {string} car a place on the grid, or a transponder
 */
function rowOf(race, car) {
  return race.rows.find((row) => carName(row) === car || transponders(row).some((own) => sameTransponder(own, car)));
}

/**
 * Adds a crossing, and says what has come of it. One that would change nothing is not kept.
 * @param {Race} race
 * @param {string} car
 * @param {number} at_s zero for now
 */
async function addCrossing({ id }, car, at_s) {
  const before = rowOf(await request("GET", `races/${id}`), car);
  const finishS = before?.finished && before.laps.at(-1)?.at_s;
  if (before && finishS && (at_s === 0 || at_s > finishS)) {
    throw new Error(`${driverName(before)} finished at ${lapTime(finishS)}, so a later crossing makes no lap`);
  }
  if (!before) {
    const words = worded`Transponder ${car} has not been heard in this race. It gets a row of its own, as a new car.`;
    await ask(worded`Add the car`, h("p", null, words));
  }
  const added = await corrector(id, car)({ action: "add", at_s });
  if (!added.no_lap) {
    toast("The lap is added.");
  } else if (added.no_lap === "first_crossing") {
    toast(worded`That is the car's first crossing, which starts lap 1. Add its next crossing to give it a lap.`);
  } else {
    await corrector(id, "")({ action: "undo", ref: added.id });
    throw new Error(worded`a crossing at ${lapTime(added.at_s)} makes no lap, as the race was over for that car`);
  }
}
