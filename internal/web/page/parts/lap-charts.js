// A race as two pictures: who was where after each lap, and how long each lap took.

import { chart, polyline } from "../lib/chart.js";
import { colours } from "../lib/colours.js";
import { h, svg } from "../lib/dom.js";
import { driverName, lapTime, shortened } from "../lib/format.js";
import { redraw } from "../lib/redraw.js";
import { card } from "../lib/widgets.js";

/** @import {Lap, Race, Row} from "../lib/types.js" */
/** @typedef {(row: Row) => import("../lib/dom.js").Attributes} Series */

/** The car that stands out from the rest, if any. */
let singled = "";

/**
 * @param {Race} race with all its laps
 * @param {number} width in pixels
 */
export function lapCharts(race, width) {
  const rows = race.rows.filter((row) => row.laps.length > 0);
  if (rows.length === 0) return null;
  const colour = colours(race.rows.map((row) => row.car));
  const anySingled = rows.some((row) => row.car === singled);
  /** @type {Series} */
  const series = (row) => ({
    "data-key": row.car,
    class: anySingled && row.car !== singled && "faded",
    style: colour(row.car),
  });
  /** @param {Row} row */
  const key = (row) => {
    const onclick = () => {
      singled = singled === row.car ? "" : row.car;
      redraw();
    };
    return h(
      "button.small.key",
      { ...series(row), "aria-pressed": `${singled === row.car}`, onclick },
      shortened(driverName(row), 24),
    );
  };
  const lapAxis = { from: 1, to: Math.max(2, ...rows.map((row) => row.laps.length)), title: "Lap", leastStep: 1 };
  const byName = [...rows].sort((a, b) => driverName(a).localeCompare(driverName(b)));
  return [
    h("div.actions", { "data-key": "keys" }, byName.map(key)),
    race.rules.rank === "laps" &&
      card("Positions", null, h("div.padded", null, positions(rows, series, lapAxis, width))),
    card("Lap times", null, h("div.padded", null, times(rows, series, lapAxis, width))),
  ];
}

/**
 * A car's place on a lap is by the time in which it completed that many.
 * @param {Row[]} rows
 * @param {Series} series
 * @param {import("../lib/chart.js").Axis} x
 * @param {number} width
 */
function positions(rows, series, x, width) {
  /** @type {(row: Row, lap: number) => number} */
  const elapsed = (row, lap) => (row.laps[lap]?.at_s ?? Number.POSITIVE_INFINITY) - (row.start_s ?? 0);
  /** @type {(row: Row, lap: number) => number} */
  const place = (row, lap) => 1 + rows.filter((other) => elapsed(other, lap) < elapsed(row, lap)).length;
  const y = { from: rows.length + 0.4, to: 0.8, title: "", leastStep: 1 };
  const named = width > 600;
  const layout = {
    title: "Position after each lap",
    width,
    height: 80 + 32 * rows.length,
    x,
    y,
    right: named ? 150 : 14,
  };
  return chart(layout, (toX, toY) =>
    rows.map((row, i) => {
      const points = row.laps.map((lap, n) => [toX(lap.number), toY(place(row, n))]);
      const [cx, cy] = points[points.length - 1];
      return svg(
        "g",
        series(row),
        svg("polyline.trace", { points: polyline(points) }),
        svg("circle.dot", { cx, cy, r: 4.5 }),
        named && svg("rect.dot", { x: width - 134, y: toY(i + 1) - 7, width: 4, height: 14, rx: 2 }),
        named && svg("text.label", { x: width - 124, y: toY(i + 1) + 4 }, shortened(driverName(row), 15)),
      );
    }),
  );
}

/**
 * @param {Row[]} rows
 * @param {Series} series
 * @param {import("../lib/chart.js").Axis} x
 * @param {number} width
 */
function times(rows, series, x, width) {
  /** @param {Row} row */
  const whole = (row) => row.laps.filter((lap) => !lap.from_signal);
  const sorted = rows.flatMap((row) => whole(row).map((lap) => lap.time_s)).sort((a, b) => a - b);
  if (sorted.length === 0) return h("p.muted", null, "No whole lap yet.");
  // One long stop must not flatten all other laps, so slower ones sit on the top edge.
  const slowest = Math.min(sorted[sorted.length - 1], 1.2 * sorted[Math.floor(0.9 * (sorted.length - 1))]);
  const margin = 0.05 * (slowest - sorted[0]) + 0.01;
  const y = { from: sorted[0] - margin, to: slowest + margin, title: "Seconds" };
  const dotted = x.to < width / 10;
  return chart({ title: "Time of each lap", width, height: 320, x, y }, (toX, toY) => {
    /** @type {(row: Row, lap: Lap) => SVGElement} */
    const dot = (row, lap) =>
      svg(
        lap.time_s > y.to ? "circle.dot.hollow" : "circle.dot",
        { cx: toX(lap.number), cy: toY(lap.time_s), r: 3.5 },
        svg("title", null, `${driverName(row)}, lap ${lap.number}: ${lapTime(lap.time_s)}`),
      );
    return rows.map((row) =>
      svg(
        "g",
        series(row),
        svg("polyline.trace.thin", { points: polyline(whole(row).map((lap) => [toX(lap.number), toY(lap.time_s)])) }),
        dotted && whole(row).map((lap) => dot(row, lap)),
      ),
    );
  });
}
