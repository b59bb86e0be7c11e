// The marks that times carry wherever they are shown.

import { h } from "../lib/dom.js";
import { count, lapTime } from "../lib/format.js";

/** @import {Race, Row} from "../lib/types.js" */

/**
 * Returns the least time among the cars that count, or infinity.
 * @param {Race} race
 * @param {"best_s" | "best3_s" | "best_in_a_row_s"} figure
 */
export function recordOf(race, figure) {
  return Math.min(...race.rows.map((row) => (!row.disqualified && row[figure]) || Number.POSITIVE_INFINITY));
}

/**
 * Shows a lap's or a sector's time.
 * @param {{time_s?: number, poor_clock?: boolean, estimated?: boolean} | undefined} timed
 * @param {number} [ownBest]
 * @param {number} [record] the best of all cars
 */
export function marked(timed, ownBest, record) {
  const time = timed?.time_s;
  const text = lapTime(time);
  if (timed?.poor_clock) return h("span.time.doubtful", { title: "Timed across clocks that may disagree" }, `≈${text}`);
  if (timed?.estimated)
    return h(
      "span.time.doubtful",
      { title: "Rests on a crossing that a marshal added, or was interrupted by the red flag" },
      `≈${text}`,
    );
  if (time && time === record) return h("span.time.record", { title: "Fastest of all" }, text);
  if (time && time === ownBest) return h("span.time.own-best", { title: "Personal best" }, text);
  return h("span.time", null, text);
}

export function legend() {
  return h(
    "p.legend.muted",
    null,
    h("span.time.record", null, "Fastest of all"),
    h("span.time.own-best", null, "Personal best"),
    h("span.time.doubtful", null, "≈ Poor clock, red flag, or added by a marshal"),
  );
}

/**
 * Returns a row's penalties in words, or nothing.
 * @param {Pick<Row, "penalty_s" | "penalty_laps">} row
 */
export function penalty({ penalty_s, penalty_laps }) {
  const sign = (/** @type {number} */ n) => (n > 0 ? "+" : "−");
  const seconds = penalty_s && `${sign(penalty_s)}${Math.abs(penalty_s)} s`;
  const laps = penalty_laps && sign(-penalty_laps) + count(Math.abs(penalty_laps), "lap");
  return [seconds, laps].filter(Boolean).join(" ");
}
