// Axes and scales for the charts. They are drawn in pixels, so that text keeps
// its size on every screen.

import { svg } from "./dom.js";

/**
 * @typedef {object} Axis
 * @property {number} from the value at the left, or at the bottom
 * @property {number} to
 * @property {string} title
 * @property {(value: number) => string} [label]
 * @property {number} [leastStep] 1 for an axis that counts
 */

/** @typedef {(value: number) => number} Scale */

/**
 * Draws axes and a grid around the marks that draw returns.
 * @param {{title: string, width: number, height: number, x: Axis, y: Axis, right?: number}} layout
 * @param {(x: Scale, y: Scale) => import("./dom.js").Child} draw
 */
export function chart({ title, width, height, x, y, right = 14 }, draw) {
  const [left, top, bottom] = [42, y.title ? 30 : 4, height - 40];
  const toX = scale(x, left, width - right);
  const toY = scale(y, bottom, top);
  return svg(
    "svg.chart",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": title },
    svg(
      "g.axes",
      null,
      ticks(y, (bottom - top) / 30).map((value) => [
        svg("line", { x1: left, x2: width - right, y1: toY(value), y2: toY(value) }),
        svg("text", { x: left - 10, y: toY(value) + 4, "text-anchor": "end" }, y.label?.(value) ?? value),
      ]),
      ticks(x, (width - left - right) / 56).map((value) =>
        svg("text", { x: toX(value), y: bottom + 18, "text-anchor": "middle" }, x.label?.(value) ?? value),
      ),
      svg("text", { x: 0, y: 12 }, y.title),
      svg("text", { x: (left + width - right) / 2, y: height - 4, "text-anchor": "middle" }, x.title),
    ),
    svg("g", null, draw(toX, toY)),
  );
}

/**
 * Values beyond the axis stay on its ends.
 * @param {Axis} axis
 * @param {number} start
 * @param {number} end
 * @returns {Scale}
 */
function scale({ from, to }, start, end) {
  return (value) => start + (end - start) * Math.min(1, Math.max(0, (value - from) / (to - from || 1)));
}

/**
 * Returns the least of 1, 2, 5, 10, 20 and so on, or of their tenths, that reaches value.
 * @param {number} value
 */
export function roundUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * ([1, 2, 5].find((factor) => factor * decade >= value) ?? 10);
}

/**
 * @param {Axis} axis
 * @param {number} room how many labels fit
 */
function ticks({ from, to, leastStep = 1e-6 }, room) {
  const [low, high] = [Math.min(from, to), Math.max(from, to)];
  const step = roundUp(Math.max(leastStep, (high - low) / Math.max(2, room)));
  const values = [];
  for (let i = Math.ceil(low / step); i * step <= high; i++) values.push(Number((i * step).toPrecision(12)));
  return values;
}

/**
 * Returns the points attribute of a polyline.
 * @param {number[][]} points
 */
export function polyline(points) {
  return points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ");
}
