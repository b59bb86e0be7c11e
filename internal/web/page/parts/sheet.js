// A race on paper: the result, every lap, and what the marshals decided.

import { h } from "../lib/dom.js";
import {
  dateAndTime,
  driverName,
  gap,
  inARowField,
  inARowTitle,
  lapTime,
  raceFormat,
  shortened,
  timeOfDay,
  transponders,
} from "../lib/format.js";
import { worded } from "../lib/sport.js";
import { card, table } from "../lib/widgets.js";
import { inWords } from "./decisions.js";
import { penalty, recordOf } from "./times.js";

/** @import {Lap, Race, Row} from "../lib/types.js" */

/** This many cars' laps fit side by side on A4, which is narrower than Letter. */
const mostColumns = 10;
/** A name above its laps takes two or three lines at most. The result has it in full. */
const mostLetters = 16;

/** @param {Race} race with all its laps */
export function raceSheet(race) {
  const record = recordOf(race, "best_s");
  const holder = race.rows.find((row) => row.best_s === record && !row.disqualified);
  const status = race.void ? "Void" : race.state === "finished" ? race.rerun_of && "Rerun" : "Not finished";
  return h(
    "article.race-sheet",
    { "data-key": `sheet ${race.id}` },
    h(
      "header",
      null,
      h("div", null, h("h1", null, race.rules.name), h("p", null, raceFormat(race.rules))),
      status && h("strong.status", null, status),
      h(
        "div.facts",
        null,
        h("p", null, race.start && dateAndTime(race.start)),
        holder && h("p", null, "Fastest lap ", h("strong", null, lapTime(record)), `, ${driverName(holder)}`),
      ),
    ),
    result(race),
    everyLap(race),
    decisions(race),
  );
}

/** @param {Race} race */
function result({ rows, rules }) {
  /** @param {Row} row */
  const driver = (row) => {
    const remarks = [
      row.disqualified && "Disqualified",
      row.did_not_start && "Did not start",
      row.jump_start_s && "Jump start",
      penalty(row) && `Penalty ${penalty(row)}`,
    ];
    return [h("strong", null, driverName(row)), " ", h("span.remarks", null, remarks.filter(Boolean).join(" · "))];
  };
  const decides = (/** @type {string} */ rank) => (rules.rank === rank ? "number decides" : "number");
  return table(rows, (row) => ({ "data-key": row.car }), [
    ["Pos", "decides", (row) => row.position],
    Boolean(rules.entries) && [worded`Car`, "", (row) => row.grid],
    [worded`Driver`, "fill", driver],
    ["Transponder", "number transponder-cell", (row) => transponders(row).map((number) => h("div", null, number))],
    ["Laps", decides("laps"), (row) => row.lap_count],
    ["Total", decides("laps"), (row) => lapTime(row.total_s)],
    ["Gap", "number", (row) => gap(row.gap)],
    ["Best", decides("best"), (row) => lapTime(row.best_s)],
    [inARowTitle(rules), decides("best3"), (row) => lapTime(row[inARowField(rules)])],
    ["Average", "number", (row) => lapTime(row.average_s)],
  ]);
}

/** @param {Race} race */
function everyLap(race) {
  const rows = race.rows.filter((row) => row.laps.length > 0);
  if (rows.length === 0) return null;
  const groups = Math.ceil(rows.length / mostColumns);
  const size = Math.ceil(rows.length / groups);
  const key = h(
    "p.muted",
    null,
    worded`Bold: the driver's best lap. ≈ Estimated, or timed on a poor clock. ? Unusually long or short for that car.`,
  );
  const tables = Array.from({ length: groups }, (_, i) => lapTable(race, rows.slice(i * size, (i + 1) * size), size));
  return h("section.every-lap", null, tables, key);
}

/**
 * The title is in the table's head, so that a further page says which race it is of.
 * @param {Race} race
 * @param {Row[]} rows
 * @param {number} columns of every table on the sheet, so that they line up
 */
function lapTable(race, rows, columns) {
  /**
   * @param {string | number} title
   * @param {(row: Row) => import("../lib/dom.js").Child} cell
   */
  const line = (title, cell) => [h("td", null, title), rows.map((row) => h("td", null, cell(row)))];
  const laps = Math.max(...rows.map((row) => row.laps.length));
  const names = rows.map((row) =>
    h("th", { scope: "col" }, h("span", null, row.position), shortened(driverName(row), mostLetters)),
  );
  return h(
    "table",
    { style: `--columns: ${columns}; --cars: ${rows.length}` },
    h("col"),
    h(
      "thead",
      null,
      h("tr.title", null, h("td", { colspan: rows.length + 1 }, h("h2", null, `Every lap · ${race.rules.name}`))),
      h("tr", null, h("th", { scope: "col" }, "Lap"), names),
    ),
    h(
      "tbody",
      null,
      rows.some((row) => row.first_ref) &&
        h(
          "tr",
          null,
          line("Start", (row) => lapTime(row.first_s)),
        ),
      Array.from({ length: laps }, (_, i) =>
        h(
          "tr",
          null,
          line(i + 1, (row) => lapCell(row, row.laps[i])),
        ),
      ),
      rows.some((row) => row.penalty_s) &&
        h(
          "tr",
          null,
          line("Penalty", (row) => penalty({ penalty_s: row.penalty_s })),
        ),
      h(
        "tr.total",
        null,
        line("Total", (row) => lapTime(row.total_s)),
      ),
    ),
  );
}

/**
 * @param {Row} row
 * @param {Lap | undefined} lap
 */
function lapCell(row, lap) {
  if (!lap) return null;
  const unusual = row.perhaps_missed?.includes(lap.number) || row.perhaps_short?.includes(lap.number);
  const estimated = lap.estimated || lap.poor_clock;
  const text = `${unusual ? "? " : ""}${estimated ? "≈" : ""}${lapTime(lap.time_s)}`;
  return lap.time_s === row.best_s && !lap.estimated && !lap.from_signal ? h("strong", null, text) : text;
}

/** @param {Race} race */
function decisions(race) {
  if (!race.corrections) return null;
  /** @param {import("../lib/types.js").Correction} c */
  const whose = (c) => {
    const row = race.rows.find(({ car }) => car === (c.action === "assign" ? c.to : c.car));
    return row && driverName(row);
  };
  return card(
    "The marshal's decisions",
    null,
    table(race.corrections, () => ({}), [
      ["Time", "", (c) => timeOfDay(c.made)],
      [worded`Driver`, "whose", whose],
      ["Decision", "fill", (c) => inWords(race, c)],
    ]),
  );
}
