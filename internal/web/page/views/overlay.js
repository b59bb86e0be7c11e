// The race's order on a transparent page, to lay over a video: #overlay, or #overlay/right.

import { colours } from "../lib/colours.js";
import { h } from "../lib/dom.js";
import { count, driverName, gap, inARowField, lapTime } from "../lib/format.js";
import { connection, live } from "../lib/live.js";
import { inGridOrder } from "../parts/corrections.js";
import { scoreboard } from "../parts/scoreboard.js";
import { recordOf } from "../parts/times.js";

/** @import {Race, Row, View} from "../lib/types.js" */

/** More would cover the track. */
const mostRows = 12;

/** @type {View} */
export const overlayView = { title: "Overlay", icon: "projector", ticks: true, draw };

/**
 * @param {number} _width
 * @param {string} side
 */
function draw(_width, side) {
  const race = live.standings;
  if (!race || connection === "lost") return null; // a frozen order would mislead
  const onGrid = race.state === "ready" || race.state === "countdown";
  const rows = (onGrid ? inGridOrder(race) : race.rows).slice(0, mostRows);
  const colour = colours(race.rows.map((row) => row.car));
  const record = recordOf(race, "best_s");
  /** @param {Row} row */
  const line = (row) =>
    h(
      "li",
      { "data-key": row.grid ?? row.car, style: colour(row.car) },
      h("b", null, onGrid ? row.grid : row.position),
      h("div.driver", null, h("span.driver-name", null, driverName(row))),
      record && row.best_s === record && h("span.fastest-mark", { title: "Fastest lap" }),
      row.finished && race.state !== "finished" && h("span.flag"),
      !onGrid && h("span.figure", null, figure(race, row)),
    );
  return h(
    side === "right" ? "div.overlay.right" : "div.overlay",
    null,
    scoreboard(race),
    h("ol", null, rows.map(line)),
  );
}

/**
 * Returns the one figure that explains a car's place.
 * @param {Race} race
 * @param {Row} row
 */
function figure({ rules }, row) {
  if (row.disqualified) return "DSQ";
  if (row.did_not_start) return "DNS";
  if (rules.rank === "best") return lapTime(row.best_s);
  if (rules.rank === "best3") return lapTime(row[inARowField(rules)]);
  return gap(row.gap) || (row.lap_count > 0 ? count(row.lap_count, "lap") : "");
}
