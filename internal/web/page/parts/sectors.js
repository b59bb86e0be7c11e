// Each car's latest and best sectors, and the ideal lap that they add up to.

import { h } from "../lib/dom.js";
import { driverName, lapTime } from "../lib/format.js";
import { worded } from "../lib/sport.js";
import { card, table } from "../lib/widgets.js";
import { marked } from "./times.js";

/** @import {Race, Row, Sector} from "../lib/types.js" */
/** @import {Column} from "../lib/widgets.js" */

/** @param {Race} race */
export function sectors(race) {
  const records = race.best_sectors;
  const rows = race.rows.filter((row) => row.best_sectors?.some((sector) => sector.time_s));
  if (!records || rows.length === 0) return null;
  /** @type {Column<Row>[]} */
  const latest = records.map((record, i) => [
    `Last S${i + 1}`,
    "number medium",
    (row) => marked(row.laps.at(-1)?.sectors?.[i], row.best_sectors?.[i].time_s, record.time_s),
  ]);
  /** @type {Column<Row>[]} */
  const best = records.map((record, i) => [
    `Best S${i + 1}`,
    "number",
    (row) => marked(row.best_sectors?.[i], undefined, record.time_s),
  ]);
  return card(
    "Sectors",
    race.ideal_s && h("span.muted", null, "Ideal lap of the field ", h("strong", null, ideal(race))),
    table(rows, (row) => ({ "data-key": row.car }), [
      [worded`Driver`, "fill", driverName],
      ...(race.state === "finished" ? [] : latest),
      ...best,
      ["Ideal", "number", ideal],
      ["To gain", "number wide", (row) => lapTime(row.best_s && row.ideal_s && Math.max(0, row.best_s - row.ideal_s))],
    ]),
  );
}

/**
 * An ideal lap is in doubt when any of its sectors is.
 * @param {{ideal_s?: number, best_sectors?: Sector[]}} holder
 */
export function ideal({ ideal_s, best_sectors }) {
  return marked({ time_s: ideal_s, poor_clock: Boolean(ideal_s) && best_sectors?.some((sector) => sector.poor_clock) });
}
