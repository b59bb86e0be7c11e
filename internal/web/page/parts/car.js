// One car's laps in a dialog, where a marshal corrects them.

import { inControl } from "../lib/api.js";
import { onSingleClick, openDialog } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { driverName, inARowField, inARowTitle, lapTime, timeOfDay, transponders } from "../lib/format.js";
import { redraw } from "../lib/redraw.js";
import { worded } from "../lib/sport.js";
import { badge, card, figures, table } from "../lib/widgets.js";
import { approachButtons, approachesOf, approachRemark } from "./approaches.js";
import { addLap, carName, corrector, givePenalty } from "./corrections.js";
import { crossingsOf, disqualify, inWords, lastDecision, moveResult } from "./decisions.js";
import { nameDriver } from "./naming.js";
import { ideal } from "./sectors.js";
import { marked, penalty, recordOf } from "./times.js";
import { changeTransponders } from "./transponders.js";
import { withWholeRace } from "./whole-race.js";

/** @import {Correction, Race, Row} from "../lib/types.js" */
/** @import {Column} from "../lib/widgets.js" */
/** @import {Approach} from "./approaches.js" */
/** @import {Correct} from "./corrections.js" */

/**
 * An approach is listed among the crossings, since the marshal may count it.
 * @typedef {import("../lib/types.js").Crossing & {approach?: Approach}} Crossing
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
  const correct = corrector(raceID, carName(opened));
  [listedToS, listShown] = [opened.laps.at(-1)?.at_s ?? 0, false];
  openDialog(driverName(opened), () =>
    withWholeRace(raceID, (race) => {
      const row = race.rows.find((other) =>
        opened.grid ? other.grid === opened.grid : transponders(other).includes(opened.car),
      );
      if (!row) return h("p", null, worded`This car has no crossing in the race.`);
      return [
        figures({
          Position: row.disqualified ? "Disqualified" : row.position,
          Laps: row.lap_count,
          Best: lapTime(row.best_s),
          Average: lapTime(row.average_s),
          [inARowTitle(race.rules)]: lapTime(row[inARowField(race.rules)]),
          Total: lapTime(row.total_s),
          ...(row.ideal_s ? { "Ideal lap": ideal(row) } : {}),
          Transponder: h("span.transponders", null, transponders(row).join(" + ") || "None"),
        }),
        inControl() && tools(race, row, correct),
        doubtfulStart(race, row, correct),
        h("div.crossings", { "data-key": "crossings" }, lapsCard(race, row, correct)),
        decisions(race, row),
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
  const disabled = race.state === "ready" || race.state === "countdown";
  /** @param {string} [transponder] */
  const nameButton = (transponder) =>
    h(
      "button.small",
      { onclick: () => nameDriver(race, row, transponder) },
      `${row.driver ? "Rename" : "Name"}${transponder ? ` ${transponder}` : ""}…`,
    );
  return h(
    "div.actions",
    { "data-key": "tools" },
    correctButton("Add a lap now", correct, { action: "add" }, disabled || race.state === "finished" || row.finished),
    h("button.small", { disabled, onclick: () => addLap(race, row) }, "Add a lap at…"),
    h("button.small", { disabled, onclick: () => givePenalty(race, row, () => openCar(race.id, row)) }, "Penalty…"),
    penalty(row) && correctButton(`Lift ${penalty(row)}`, correct, { action: "penalty", ...lift }),
    row.spares && !row.grid ? transponders(row).map(nameButton) : nameButton(),
    row.grid && h("button.small", { onclick: () => moveResult(race, row) }, worded`Wrong driver…`),
    row.grid && h("button.small", { onclick: () => changeTransponders(race, row) }, "Transponder…"),
    row.disqualified
      ? correctButton("Reinstate", correct, { action: "reinstate" })
      : h("button.small.danger", { onclick: () => disqualify(race, row) }, "Disqualify…"),
  );
}

/** Where no rival shows when the grid reached the line, a start is added this long after the signal. */
const usualStartS = 1;

/**
 * Offers the start that a car seems to lack: the one that it jumped, or one at the time of the last car to start well.
 * @param {Race} race
 * @param {Row} row
 * @param {Correct} correct
 */
function doubtfulStart(race, row, correct) {
  const at_s = Math.max(0, ...race.rows.map((other) => (other.late_start ? 0 : (other.first_s ?? 0)))) || usualStartS;
  const jump = row.ignored?.find(({ why }) => why === "jump_start");
  if (jump) {
    return h(
      "div.note.warning.heading",
      { "data-key": "jump" },
      `It crossed the line ${lapTime(-jump.at_s)} s before the signal, and is a lap short unless that counts as its start.`,
      inControl() && correctButton("Count it as the start", correct, { action: "restore", ref: jump.ref }),
    );
  }
  if (!row.late_start) return null;
  return h(
    "div.note.warning.heading",
    { "data-key": "late" },
    worded`First heard at ${lapTime(row.first_s)}, which counts no lap. If the car left the grid on time, it is a lap short.`,
    inControl() &&
      h(
        "div.actions",
        null,
        correctButton("It started on time", correct, { action: "add", at_s }),
        correctButton("It started late", correct, { action: "restore", ref: row.first_ref }),
      ),
  );
}

/**
 * @param {Race} race
 * @param {Row} row
 * @param {Correct} correct
 */
function lapsCard(race, row, correct) {
  const approaches = approachesOf(race).filter(({ car }) => car === row.car);
  const near = approaches.map((approach) => ({ ref: 0, at_s: approach.at_s, approach }));
  const [newer, listed] = holdBack(
    [...crossingsOf(row), ...near].sort((a, b) => b.at_s - a.at_s),
    race,
  );
  const record = recordOf(race, "best_s");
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
          lap && [correctButton("Split", correct, { action: "add", ref }), " "],
          correctButton(why ? "Restore" : "Strike", correct, { action: why ? "restore" : "strike", ref }),
        ];
  /** It stands with the warning, under which a phone has room for it. @param {Crossing} crossing */
  const accept = ({ lap, ref }) =>
    inControl() && lap && inDoubt(row, lap) && correctButton("Accept", correct, { action: "restore", ref });
  return card(
    "Laps",
    inControl() && newerButton(newer),
    table(listed, ({ ref, approach }) => ({ "data-key": approach ? `approach ${approach.n}` : ref }), [
      ["Lap", "", ({ lap }) => lap?.number],
      [
        "Time",
        "number",
        ({ lap, at_s }) =>
          lap ? marked(lap, row.best_s, record) : h("span.muted.on-phone", null, `at ${lapTime(at_s)}`),
      ],
      ...sectorColumns,
      ["At", "number medium", ({ at_s }) => h("span.muted", null, lapTime(at_s))],
      ["", "remark", (crossing) => [remark(crossing, row), " ", accept(crossing)]],
      inControl() && ["", "number", buttons],
    ]),
  );
}

/**
 * @param {Row} row
 * @param {import("../lib/types.js").Lap} lap
 */
function inDoubt(row, { number, added }) {
  return !added && (row.perhaps_short?.includes(number) || row.perhaps_missed?.includes(number));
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

const reasons = /** @type {const} */ ({
  struck: ["danger", "Struck"],
  too_soon: ["plain", "Too soon"],
  jump_start: ["danger", "Jump start"],
  red_flag: ["danger", "Red flag"],
  too_late: ["plain", "After the race"],
});

/**
 * @param {Crossing} crossing
 * @param {Row} row
 */
function remark({ lap, why, approach }, row) {
  if (approach) return approachRemark(approach);
  if (why) return badge(reasons[why][0], reasons[why][1]);
  if (lap && row.perhaps_short?.includes(lap.number)) return badge("warning", "Too short?");
  if (lap && row.perhaps_missed?.includes(lap.number)) return badge("warning", "Missed?");
  if (lap?.added) return badge("plain", "Added");
  return (!lap || lap.from_signal) && badge("plain", "Start");
}

/**
 * @param {Race} race
 * @param {Row} row
 */
function decisions(race, row) {
  const last = inControl() && lastDecision(race);
  /** @param {Correction} c */
  const line = (c) =>
    h(
      "p",
      { "data-key": c.id },
      h("span", { class: c.undone && "undone" }, `${timeOfDay(c.made)} · ${inWords(race, c)}`),
      c.undone && " Undone",
      c === last && [" ", correctButton("Undo", corrector(race.id, ""), { action: "undo", ref: c.id })],
    );
  const lines = (race.corrections ?? []).filter(({ car, to }) => car === row.car || to === row.car).map(line);
  return (
    lines.length > 0 && h("div.muted", { "data-key": "decisions" }, h("strong", null, "The marshal's decisions"), lines)
  );
}
