// One car's laps in a dialog, where a marshal corrects them.

import { inControl } from "../lib/api.js";
import { onSingleClick, openDialog } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { driverName, lapTime, timeOfDay, transponders } from "../lib/format.js";
import { redraw } from "../lib/redraw.js";
import { badge, card, figures, table } from "../lib/widgets.js";
import { approachButtons, approachesOf, approachRemark } from "./approaches.js";
import { addLap, corrector, givePenalty } from "./corrections.js";
import { nameTransponder } from "./naming.js";
import { ideal } from "./sectors.js";
import { fastest, marked, penalty } from "./times.js";
import { withWholeRace } from "./whole-race.js";

/** @import {Correction, Ignored, Lap, Race, Row} from "../lib/types.js" */
/** @import {Column} from "../lib/widgets.js" */
/** @import {Approach} from "./approaches.js" */
/** @import {Correct} from "./corrections.js" */

/**
 * A crossing ends a lap, or is ignored for a reason, or else started the car's own clock. An approach
 * is listed among them, since the marshal may count it.
 * @typedef {{ref: number, at_s: number, lap?: Lap, why?: Ignored["why"], approach?: Approach}} Crossing
 */

/**
 * For a marshal, the list ends at this time of the race until asked for more.
 * Otherwise a new crossing would move another's Strike under the finger.
 */
let listedToS = 0;
/** Whether the list has been drawn since the dialog opened. */
let listShown = false;

/**
 * @param {number} raceID
 * @param {Row} opened
 */
export function openCar(raceID, opened) {
  const correct = corrector(raceID, opened.car);
  [listedToS, listShown] = [opened.laps.at(-1)?.at_s ?? 0, false];
  openDialog(driverName(opened), () =>
    withWholeRace(raceID, (race) => {
      const row = race.rows.find((other) => transponders(other).includes(opened.car));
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
          Transponder: h("span.transponders", null, transponders(row).join(" + ")),
        }),
        inControl() && tools(race, row, correct),
        h("div.crossings", { "data-key": "crossings" }, lapsCard(race, row, correct)),
        decisions(race.corrections?.filter(({ car }) => car === row.car) ?? [], crossingsOf(row)),
      ];
    }),
  );
}

/**
 * @param {string} label
 * @param {Correct} correct
 * @param {Partial<Correction>} change
 * @param {boolean} [disabled]
 */
function correctButton(label, correct, change, disabled) {
  return h("button.small", { "data-key": label, disabled, onclick: onSingleClick(() => correct(change)) }, label);
}

/**
 * A button that the flag makes useless keeps its place, so that the others keep theirs.
 * @param {Race} race
 * @param {Row} row
 * @param {Correct} correct
 */
function tools(race, row, correct) {
  const lift = { seconds: -(row.penalty_s ?? 0), laps: -(row.penalty_laps ?? 0) };
  return h(
    "div.actions",
    { "data-key": "tools" },
    correctButton("Add a lap now", correct, { action: "add" }, race.state === "finished" || row.finished),
    h("button.small", { onclick: () => addLap(race, row.car) }, "Add a lap at…"),
    h("button.small", { onclick: () => givePenalty(race, row, () => openCar(race.id, row)) }, "Penalty…"),
    penalty(row) && correctButton(`Lift ${penalty(row)}`, correct, { action: "penalty", ...lift }),
    transponders(row).map((transponder) =>
      h(
        "button.small",
        { onclick: () => nameTransponder(transponder, row.driver) },
        `${row.driver ? "Rename" : "Name"}${row.spares ? ` ${transponder}` : ""}…`,
      ),
    ),
  );
}

/**
 * Returns the laps and, among them, the crossings that end none. The newest come first.
 * @param {Row} row
 * @param {Approach[]} [approaches]
 * @returns {Crossing[]}
 */
function crossingsOf({ laps, ignored = [], start_ref, start_s = 0 }, approaches = []) {
  const start = start_ref ? [{ ref: start_ref, at_s: start_s }] : [];
  const ends = laps.map((lap) => ({ ref: lap.ref, at_s: lap.at_s, lap }));
  const near = approaches.map((approach) => ({ ref: 0, at_s: approach.at_s, approach }));
  return [...start, ...ends, ...ignored, ...near].sort((a, b) => b.at_s - a.at_s);
}

/**
 * @param {Race} race
 * @param {Row} row
 * @param {Correct} correct
 */
function lapsCard(race, row, correct) {
  const approaches = approachesOf(race).filter(({ car }) => car === row.car);
  const [newer, listed] = holdBack(crossingsOf(row, approaches), race);
  const record = fastest(race.rows.map(({ best_s }) => best_s));
  /** @type {Column<Crossing>[]} */
  const sectorColumns = (row.ideal_s ? (race.best_sectors ?? []) : []).map((best, i) => [
    `S${i + 1}`,
    "number medium",
    ({ lap }) => lap && marked(lap.sectors?.[i], row.best_sectors?.[i].time_s, best.time_s),
  ]);
  /** @param {Crossing} crossing */
  const buttons = ({ ref, lap, why, approach }) =>
    approach
      ? approachButtons(race, approach, () => openCar(race.id, row))
      : [
          lap && correctButton("Split", correct, { action: "add", ref }),
          " ",
          correctButton(why ? "Restore" : "Strike", correct, { action: why ? "restore" : "strike", ref }),
        ];
  return card(
    "Laps",
    inControl() && newerButton(newer),
    table(listed, ({ ref, approach }) => ({ "data-key": approach ? `approach ${approach.n}` : ref }), [
      ["Lap", "", ({ lap }) => lap?.number],
      ["Time", "number", ({ lap }) => lap && marked(lap, row.best_s, record)],
      ...sectorColumns,
      ["At", approaches.length ? "number" : "number medium", ({ at_s }) => h("span.muted", null, lapTime(at_s))],
      ["", "remark", (crossing) => remark(crossing, row)],
      inControl() && ["", "number", buttons],
    ]),
  );
}

/**
 * Splits the crossings into those that came while the marshal was looking, and the rest.
 * @param {Crossing[]} crossings the newest first
 * @param {Race} race
 */
function holdBack(crossings, race) {
  // In a race that was already over, a later crossing can only be the marshal's own doing.
  if (!listShown && race.state === "finished") listedToS = Number.POSITIVE_INFINITY;
  const isNews = (/** @type {Crossing} */ { at_s, lap }) => at_s > listedToS && !lap?.added;
  const news = listShown && inControl() ? crossings.map(isNews).lastIndexOf(true) + 1 : 0;
  [listedToS, listShown] = [Math.max(listedToS, crossings[news]?.at_s ?? 0), true];
  return [crossings.slice(0, news), crossings.slice(news)];
}

/** @param {Crossing[]} newer */
function newerButton(newer) {
  const onclick = () => {
    listedToS = newer[0].at_s;
    redraw();
  };
  const label = newer.length ? `Show ${newer.length} newer` : "Up to date";
  return h("button.small", { disabled: newer.length === 0, onclick }, label);
}

/**
 * @param {Crossing} crossing
 * @param {Row} row
 */
function remark({ lap, why, approach }, row) {
  if (approach) return approachRemark(approach);
  if (why) return why === "struck" ? badge("danger", "Struck") : badge("plain", "Too soon");
  if (lap && row.perhaps_missed?.includes(lap.number)) return badge("warning", "Missed?");
  if (lap?.added) return badge("plain", "Added");
  return (!lap || lap.from_signal) && badge("plain", "Start");
}

/**
 * @param {Correction[]} corrections
 * @param {Crossing[]} crossings
 */
function decisions(corrections, crossings) {
  /** @param {Correction} c */
  const which = (c) => {
    const crossing = crossings.find(({ ref }) => ref === c.ref);
    return crossing ? `the crossing at ${lapTime(crossing.at_s)}` : "a crossing";
  };
  /** @param {Correction} c */
  const words = (c) =>
    ({
      add: `Added a crossing at ${lapTime(c.at_s)}`,
      strike: `Struck ${which(c)}`,
      restore: `Restored ${which(c)}`,
      penalty: `Penalty ${penalty({ penalty_s: c.seconds, penalty_laps: c.laps })}`,
    })[c.action];
  const lines = corrections.map((c) => h("p", null, `${timeOfDay(c.made)} · ${words(c)}`, c.note && ` · ${c.note}`));
  return (
    lines.length > 0 && h("div.muted", { "data-key": "decisions" }, h("strong", null, "The marshal's decisions"), lines)
  );
}
