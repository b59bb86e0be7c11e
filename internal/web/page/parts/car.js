// One car's laps in a dialog, where a marshal corrects them.

import { inControl } from "../lib/api.js";
import { onSingleClick, openDialog } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { driverName, lapTime, timeOfDay } from "../lib/format.js";
import { redraw } from "../lib/redraw.js";
import { badge, card, figures, table } from "../lib/widgets.js";
import { addLap, corrector, givePenalty } from "./corrections.js";
import { nameTransponder } from "./naming.js";
import { ideal } from "./sectors.js";
import { fastest, marked, penalty } from "./times.js";
import { withWholeRace } from "./whole-race.js";

/** @import {Correction, Ignored, Lap, Race, Row} from "../lib/types.js" */
/** @import {Column} from "../lib/widgets.js" */
/** @import {Correct} from "./corrections.js" */

/**
 * For a marshal, the list ends at this time of the race until asked for more.
 * Otherwise a new lap would move another's Strike under the finger.
 */
let listedToS = 0;

/**
 * @param {number} raceID
 * @param {Row} opened
 */
export function openCar(raceID, opened) {
  const correct = corrector(raceID, opened.car);
  listedToS = opened.laps.at(-1)?.at_s ?? 0;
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
        h("div.crossings", { "data-key": "crossings" }, crossings(race, row, correct)),
        decisions(race.corrections?.filter(({ car }) => car === row.car) ?? []),
      ];
    }),
  );
}

/**
 * @param {string} label
 * @param {Correct} correct
 * @param {Partial<Correction>} change
 */
function correctButton(label, correct, change) {
  return h("button.small", { "data-key": label, onclick: onSingleClick(() => correct(change)) }, label);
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
    h("button.small", { onclick: () => givePenalty(race, row, () => openCar(race.id, row)) }, "Penalty…"),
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
  const newer = inControl() ? row.laps.filter((lap) => lap.at_s > listedToS && !lap.added) : [];
  const all = [...row.laps, ...(row.ignored ?? [])]
    .filter((x) => x.at_s < (newer[0]?.at_s ?? Number.POSITIVE_INFINITY))
    .sort((a, b) => b.at_s - a.at_s);
  const showNewer = () => {
    listedToS = newer[newer.length - 1].at_s;
    redraw();
  };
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
  const more = h(
    "button.small",
    { disabled: newer.length === 0, onclick: showNewer },
    newer.length ? `Show ${newer.length} newer` : "Up to date",
  );
  const list = table(all, (x) => ({ "data-key": x.ref }), [
    ["Lap", "", (x) => "number" in x && x.number],
    ["Time", "number", (x) => "number" in x && marked(x, row.best_s, record)],
    ...sectorColumns,
    ["At", "number medium", (x) => h("span.muted", null, lapTime(x.at_s))],
    ["", "remark", (x) => remark(x, row)],
    inControl() && ["", "number", buttons],
  ]);
  return card("Laps", inControl() && race.state !== "finished" && more, list);
}

/**
 * @param {Lap | Ignored} crossing
 * @param {Row} row
 */
function remark(crossing, row) {
  if ("why" in crossing) return crossing.why === "struck" ? badge("danger", "Struck") : badge("plain", "Too soon");
  if (row.perhaps_missed?.includes(crossing.number)) return badge("warning", "Missed?");
  if (crossing.added) return badge("plain", "Added");
  return crossing.from_signal && badge("plain", "Start");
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
