// The table of standings, for a race that is running or long over.

import { inControl } from "../lib/api.js";
import { colours } from "../lib/colours.js";
import { h } from "../lib/dom.js";
import {
  channelOf,
  clock,
  count,
  driverName,
  gap,
  inARowField,
  inARowTitle,
  lapTime,
  transponders,
  unknown,
} from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { raceSeconds } from "../lib/race-clock.js";
import { worded } from "../lib/sport.js";
import { badge, table } from "../lib/widgets.js";
import { openCar } from "./car.js";
import { nameDriver } from "./naming.js";
import { marked, penalty, recordOf } from "./times.js";

/** @import {Race, Row} from "../lib/types.js" */
/** @import {Column} from "../lib/widgets.js" */

/** How long a row stays lit after its car has crossed the line. */
const litForS = 1.2;
/** On a phone, a name of more letters takes the room of a column that decides nothing. */
const shortName = 14;

/**
 * @param {Race} race
 * @param {Row[]} [rows] those to show
 * @param {(columns: Column<Row>[]) => Column<Row>[]} [choose] picks the columns that there is room for
 */
export function standings(race, rows = race.rows, choose = (columns) => columns) {
  const { rank, kind, duration_s } = race.rules;
  const colour = colours(race.rows.map((row) => row.car));
  const record = recordOf(race, "best_s");
  const inARow = inARowField(race.rules);
  const recordInARow = recordOf(race, inARow);
  const nowS = race.start && race.state !== "finished" ? raceSeconds(race) : undefined;
  /** @param {Row} row */
  const attributes = (row) => ({
    "data-key": row.car,
    class: nowS !== undefined && row.laps.length > 0 && nowS - crossedAtS(row) < litForS && "lit",
    style: colour(row.car),
  });
  /** @param {Row} row */
  const timeLeft = (row) =>
    row.finished || !row.start_ref ? unknown : clock(Math.ceil((row.start_s ?? 0) + duration_s - (nowS ?? 0)));
  /** A phone has room for the figure that decides, and little more. @param {string} decider */
  const keptFor = (decider) => (rank === decider ? "number decides" : "number medium");
  const over = race.state === "finished";
  const predicting = kind === "qualifying" && rank === "laps" && !over;
  const unlessLongNames = race.rows.some((row) => driverName(row).length > shortName) ? "number medium" : "number";
  const gapStyle = over || predicting ? unlessLongNames : "number";
  /** Until the total has a column of its own, a phone has it under the laps. @param {Row} row */
  const laps = (row) => [
    row.lap_count,
    kind !== "practice" &&
      !(over && rank === "laps") &&
      row.total_s &&
      h("div.phone-total", null, lapTime(row.total_s)),
  ];
  /** @param {Row} row */
  const predicted = ({ predicted }) =>
    predicted ? `${predicted.laps} / ${lapTime(predicted.total_s).slice(0, -2)}` : unknown;
  /** @type {(Column<Row> | false)[]} */
  const columns = [
    ["Pos", "position", (row) => row.position],
    [worded`Driver`, "fill", (row) => driver(race, row, nowS)],
    ["Laps", rank === "laps" ? "number decides" : "number", laps],
    over && rank === "laps" && ["Total", "number decides", (row) => lapTime(row.total_s)],
    predicting && ["Predicted", "number", predicted],
    kind === "qualifying" && nowS !== undefined && ["Left", "number medium", timeLeft],
    ["Gap", rank === "laps" ? gapStyle : "number medium", (row) => gap(row.gap)],
    ["Interval", "number wide detail", (row) => gap(row.interval)],
    [
      "Last",
      over && rank === "laps" ? "number wide detail" : predicting ? "number medium" : unlessLongNames,
      (row) => marked(row.laps.at(-1), row.best_s, record),
    ],
    ["Best", keptFor("best"), (row) => marked({ time_s: row.best_s }, undefined, record)],
    ["Average", "number medium detail", (row) => lapTime(row.average_s)],
    [
      inARowTitle(race.rules),
      rank === "best3" ? keptFor("best3") : "number wide detail",
      (row) => marked({ time_s: row[inARow] }, undefined, recordInARow),
    ],
    kind !== "practice" &&
      !predicting &&
      !(over && rank === "laps") && ["Total", "number medium detail", (row) => lapTime(row.total_s)],
  ];
  return h("div.standings", null, table(rows, attributes, choose(columns.filter((column) => column !== false))));
}

/** @param {Row} row */
function crossedAtS(row) {
  return row.laps.at(-1)?.at_s ?? row.start_s ?? row.first_s ?? 0;
}

/**
 * @param {Race} race
 * @param {Row} row
 * @param {number | undefined} nowS the race's time, while it runs
 */
function driver(race, row, nowS) {
  const doubts = [
    row.perhaps_missed?.length && `${count(row.perhaps_missed.length, "lap")} perhaps missed`,
    row.perhaps_short?.length && `${count(row.perhaps_short.length, "lap")} perhaps too short`,
    row.late_start && "start perhaps missed",
    row.crossed_under_red_flag && "a crossing under the red flag is not counted",
  ]
    .filter(Boolean)
    .join(", ");
  return [
    h(
      "div.driver",
      null,
      h("button.name", { onclick: () => openCar(race.id, row) }, driverName(row)),
      nowS !== undefined && channelOf(race.rules, row) && badge("plain", channelOf(race.rules, row)),
      row.finished &&
        nowS !== undefined &&
        h("span.flag", { title: "Finished", role: "img", "aria-label": "finished" }),
      doubts && h("span.missed", { title: doubts }, icon("warning"), h("span.unseen", null, doubts)),
      row.jump_start_s && statusBadge("warning", "Jump start", "Jump"),
      row.disqualified && statusBadge("danger", "Disqualified", "DSQ"),
      row.did_not_start && !row.disqualified && statusBadge("plain", "Did not start", "DNS"),
      penalty(row) && badge("danger", penalty(row)),
      row.driver
        ? h("span.muted.wide.transponder", null, transponders(row).join(" + "))
        : inControl() && nameButton(race, row),
    ),
    nowS !== undefined && !row.finished && progress(row, nowS),
  ];
}

/**
 * @param {import("../lib/widgets.js").Tone} tone
 * @param {string} words
 * @param {string} short for a phone
 */
function statusBadge(tone, words, short) {
  return badge(tone, [h("span.medium", null, words), h("abbr.on-phone", { title: words }, short)]);
}

/**
 * @param {Race} race
 * @param {Row} row
 */
function nameButton(race, row) {
  return h(
    "button.small.unnamed",
    { "aria-label": `Name transponder ${row.car}`, onclick: () => nameDriver(race, row) },
    "Name",
  );
}

/**
 * Shows how far round the car should be by now.
 * @param {Row} row
 * @param {number} nowS
 */
function progress(row, nowS) {
  const share = (nowS - crossedAtS(row)) / (row.average_s ?? row.last_s ?? Number.POSITIVE_INFINITY);
  return h("div.progress", { "data-key": crossedAtS(row), style: `--share: ${Math.min(1, Math.max(0, share))}` });
}
