// A marshal's corrections, and the dialogs for those that need figures.

import { request } from "../lib/api.js";
import { field, form, openDialog, selectField, submitRow, toast } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { driverName } from "../lib/format.js";

/** @import {Correction, Race, Row} from "../lib/types.js" */
/** @typedef {(change: Partial<Correction>) => Promise<void>} Correct */

/**
 * @param {number} raceID
 * @param {string} car
 * @returns {Correct}
 */
export function corrector(raceID, car) {
  return (change) => request("POST", `races/${raceID}/corrections`, { car, ...change });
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
  const choices = inGridOrder(race).map((row) => [carName(row), `Car ${row.grid}: ${driverName(row)}`]);
  return selectField(label, "car", choices, chosen && carName(chosen), hint);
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
        field("Seconds to add", { name: "seconds", type: "number", min: 0, step: "any", autofocus: true }),
        field("Laps to take off", { name: "laps", type: "number", min: 0 }),
      ),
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
    await corrector(race.id, value("car").toUpperCase())({ action: "add", at_s });
    toast("The lap is added.");
  };
  const over = race.state === "finished";
  openDialog("Add a lap", () =>
    form(
      submit,
      h(
        "div.fields",
        null,
        race.rules.entries
          ? carField("Car", race, row)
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
