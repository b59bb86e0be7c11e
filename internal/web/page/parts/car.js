// One car's laps in a dialog, where a marshal corrects them.

import { inControl, request } from "../lib/api.js";
import { attempt, field, form, openDialog, submitRow, toast } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { driverName, lapTime, timeOfDay } from "../lib/format.js";
import { badge, figures, table } from "../lib/widgets.js";
import { nameTransponder } from "./naming.js";
import { ideal } from "./sectors.js";
import { fastest, marked, penalty } from "./times.js";
import { withWholeRace } from "./whole-race.js";

/** @import {Correction, Ignored, Lap, Race, Row} from "../lib/types.js" */
/** @import {Column} from "../lib/widgets.js" */
/** @typedef {(change: Partial<Correction>) => Promise<void>} Correct */

/**
 * @param {number} raceID
 * @param {Row} opened
 */
export function openCar(raceID, opened) {
  const correct = corrector(raceID, opened.car);
  openDialog(driverName(opened), () =>
    withWholeRace(raceID, (race) => {
      const row = race.rows.find(({ car }) => car === opened.car);
      if (!row) return h("p", null, "This car has no crossing in the race.");
      return [
        figures({
          Position: row.position,
          Laps: row.lap_count,
          Best: lapTime(row.best_s),
          Average: lapTime(row.average_s),
          "Best 3": lapTime(row.best3_s),
          Total: lapTime(row.total_s),
          ...(row.ideal_s ? { "Ideal lap": ideal(row) } : {}),
          Transponder: row.car,
        }),
        inControl() && tools(race, row, correct),
        h("div.card.crossings", { "data-key": "crossings" }, crossings(race, row, correct)),
        decisions(race.corrections?.filter(({ car }) => car === row.car) ?? []),
      ];
    }),
  );
}

/**
 * @param {number} raceID
 * @param {string} car
 * @returns {Correct}
 */
function corrector(raceID, car) {
  return (change) => request("POST", `races/${raceID}/corrections`, { car, ...change });
}

/**
 * @param {string} label
 * @param {Correct} correct
 * @param {Partial<Correction>} change
 */
function correctButton(label, correct, change) {
  return h("button.small", { "data-key": label, onclick: () => attempt(() => correct(change)) }, label);
}

/**
 * @param {Race} race
 * @param {Row} row
 * @param {Correct} correct
 */
function tools(race, row, correct) {
  const lift = { seconds: -(row.penalty_s ?? 0), laps: -(row.penalty_laps ?? 0) };
  return h(
    "div.actions",
    { "data-key": "tools" },
    race.state !== "finished" && !row.finished && correctButton("Add a lap now", correct, { action: "add" }),
    h("button.small", { onclick: () => addLap(race, row.car) }, "Add a lap at…"),
    h("button.small", { onclick: () => givePenalty(race, row, correct) }, "Penalty…"),
    penalty(row) && correctButton(`Lift ${penalty(row)}`, correct, { action: "penalty", ...lift }),
    h("button.small", { onclick: () => nameTransponder(row.car, row.driver) }, row.driver ? "Rename…" : "Name…"),
  );
}

/**
 * Lists the laps and, among them, the crossings that do not count. The newest come first.
 * @param {Race} race
 * @param {Row} row
 * @param {Correct} correct
 */
function crossings(race, row, correct) {
  const record = fastest(race.rows.map(({ best_s }) => best_s));
  const all = [...row.laps, ...(row.ignored ?? [])].sort((a, b) => b.at_s - a.at_s);
  /** @type {Column<Lap | Ignored>[]} */
  const sectorColumns = (row.ideal_s ? (race.best_sectors ?? []) : []).map((best, i) => [
    `S${i + 1}`,
    "number medium",
    (x) => "number" in x && marked(x.sectors?.[i], row.best_sectors?.[i].time_s, best.time_s),
  ]);
  /** @param {Lap | Ignored} x */
  const buttons = (x) =>
    "why" in x
      ? correctButton("Restore", correct, { action: "restore", ref: x.ref })
      : [
          correctButton("Split", correct, { action: "add", ref: x.ref }),
          " ",
          correctButton("Strike", correct, { action: "strike", ref: x.ref }),
        ];
  return table(all, (x) => ({ "data-key": x.ref }), [
    ["Lap", "", (x) => "number" in x && x.number],
    ["Time", "number", (x) => "number" in x && marked(x, row.best_s, record)],
    ...sectorColumns,
    ["At", "number medium", (x) => h("span.muted", null, lapTime(x.at_s))],
    ["", "remark", (x) => remark(x, row)],
    inControl() && ["", "number", buttons],
  ]);
}

/**
 * @param {Lap | Ignored} crossing
 * @param {Row} row
 */
function remark(crossing, row) {
  if ("why" in crossing) return crossing.why === "struck" ? badge("danger", "Struck") : badge("plain", "Too soon");
  if (row.perhaps_missed?.includes(crossing.number)) return badge("warning", "Missed one?");
  if (crossing.added) return badge("plain", "Added");
  return crossing.from_signal && badge("plain", "From the start");
}

/** @param {Correction[]} corrections */
function decisions(corrections) {
  /** @param {Correction} c */
  const words = (c) =>
    ({
      add: `Added a crossing at ${lapTime(c.at_s)}`,
      strike: "Struck a crossing",
      restore: "Restored a crossing",
      penalty: `Penalty ${penalty({ penalty_s: c.seconds, penalty_laps: c.laps })}`,
    })[c.action];
  const lines = corrections.map((c) => h("p", null, `${timeOfDay(c.made)} · ${words(c)}`, c.note && ` · ${c.note}`));
  return (
    lines.length > 0 && h("div.muted", { "data-key": "decisions" }, h("strong", null, "The marshal's decisions"), lines)
  );
}

/**
 * @param {Race} race
 * @param {Row} row
 * @param {Correct} correct
 */
function givePenalty(race, row, correct) {
  /** @param {(name: string) => string} value */
  const submit = async (value) => {
    await correct({
      action: "penalty",
      seconds: Number(value("seconds")),
      laps: Number(value("laps")),
      note: value("note"),
    });
    openCar(race.id, row);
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
      field("Reason", { name: "note" }, "Everyone who watches can read it."),
      submitRow("Give the penalty"),
    ),
  );
}

/**
 * Asks for a crossing that was not heard, even of a car that was never heard at all.
 * @param {Race} race
 * @param {string} [car]
 */
export function addLap(race, car) {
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
        field("Transponder", { name: "car", value: car, required: true, autofocus: !car }),
        field(
          "Crossed the line at",
          { name: "at", pattern: "(\\d+:){0,2}\\d+([.,]\\d+)?", required: over, autofocus: Boolean(car) },
          `Since the start, such as 2:31.5.${over ? "" : " Empty means now."}`,
        ),
      ),
      submitRow("Add the lap"),
    ),
  );
}
