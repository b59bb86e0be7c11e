// The sky from above, north up: range rings, timing lines, and aircraft with their trails.

import { polyline } from "../lib/chart.js";
import { svg } from "../lib/dom.js";
import { measure, shortened } from "../lib/format.js";

/** @import {Aircraft, Point, Sky} from "../lib/types.js" */

const metresPerDegree = 111_195;
const radians = Math.PI / 180;
const rings = 4;
const [labelWidth, labelHeight] = [96, 28];

/**
 * Returns how far east and north a point is, in metres. Within radio range the earth is flat enough.
 * @param {Point} centre
 * @param {Point} point
 */
export function offset(centre, point) {
  const east = ((point.lon - centre.lon + 540) % 360) - 180;
  return [east * metresPerDegree * Math.cos(centre.lat * radians), (point.lat - centre.lat) * metresPerDegree];
}

/** @param {number} metres */
export function distance(metres) {
  return metres < 1000 ? measure(metres, 0, "m") : `${Number((metres / 1000).toFixed(2))} km`;
}

/**
 * @param {Sky} sky
 * @param {{centre: Point, rangeM: number, size: number}} frame
 * @param {(aircraft: Aircraft) => import("../lib/dom.js").Attributes} series
 */
export function map(sky, { centre, rangeM, size }, series) {
  const radius = size / 2 - 22;
  const scale = radius / rangeM;
  /** @param {Point} point */
  const project = (point) => {
    const [east, north] = offset(centre, point);
    return [east * scale, -north * scale];
  };
  const places = sky.aircraft.map(project);
  const labels = labelPlaces(places, size / 2);
  return svg(
    "svg.chart.map",
    {
      viewBox: `${-size / 2} ${-size / 2} ${size} ${size}`,
      width: size,
      role: "img",
      "aria-label": "Map of the aircraft",
    },
    grid(radius, rangeM),
    svg(
      "g.task",
      null,
      sky.lines.map(({ name, left, right }) => timingLine(name, project(left), project(right))),
      sky.circles.map(({ name, centre, radius_m }) => {
        const [cx, cy] = project(centre);
        const r = radius_m * scale;
        return [svg("circle", { cx, cy, r }), svg("text", { x: cx, y: cy - r - 6, "text-anchor": "middle" }, name)];
      }),
    ),
    svg(
      "g",
      null,
      sky.aircraft.map((aircraft) => svg("g", series(aircraft), trail(aircraft.trail.map(project)))),
    ),
    svg(
      "g",
      null,
      sky.aircraft.map((aircraft, i) => svg("g", series(aircraft), marker(aircraft, places[i], labels[i]))),
    ),
  );
}

/**
 * @param {number} radius in pixels
 * @param {number} rangeM
 */
function grid(radius, rangeM) {
  const shares = Array.from({ length: rings }, (_, i) => (rings - i) / rings);
  const compass = Object.entries({ N: [0, -1], E: [1, 0], S: [0, 1], W: [-1, 0] });
  return svg(
    "g.rings",
    null,
    shares.map((share) => svg("circle", { r: share * radius })),
    svg("path", { d: `M${-radius} 0H${radius}M0 ${-radius}V${radius}` }),
    shares
      .filter((_, i) => radius > 220 || i % 2 === 0)
      .map((share) => svg("text", { x: 4 - share * radius, y: -5 }, distance(share * rangeM))),
    compass.map(([name, [x, y]]) =>
      svg("text", { x: x * (radius + 12), y: y * (radius + 12) + 4, "text-anchor": "middle" }, name),
    ),
  );
}

/**
 * The arrow shows the direction in which the line counts.
 * @param {string} name
 * @param {number[]} left
 * @param {number[]} right
 */
function timingLine(name, [x1, y1], [x2, y2]) {
  const place = `translate(${(x1 + x2) / 2} ${(y1 + y2) / 2}) rotate(${Math.atan2(y2 - y1, x2 - x1) / radians})`;
  return [
    svg("line", { x1, y1, x2, y2 }),
    svg("path", { d: "M-6 0 0-9 6 0z", transform: place }),
    svg("text", { x: Math.max(x1, x2) + 6, y: (x1 > x2 ? y1 : y2) - 5 }, name),
  ];
}

/** @param {number[][]} points */
function trail(points) {
  return [
    svg("polyline.trace.thin.old", { points: polyline(points) }),
    svg("polyline.trace", { points: polyline(points.slice(-15)) }),
  ];
}

/**
 * Gliders gather in a thermal, so a label moves down until it is clear of the
 * earlier ones. Near the right edge it goes to the left.
 * @param {number[][]} places the aircraft's
 * @param {number} edge
 */
function labelPlaces(places, edge) {
  /** @type {number[][]} */
  const labels = [];
  for (const [x, y] of places) {
    const left = x + labelWidth + 14 > edge ? x - labelWidth - 14 : x + 14;
    let top = y;
    while (labels.some(([l, t]) => Math.abs(l - left) < labelWidth && Math.abs(t - top) < labelHeight)) top += 4;
    labels.push([left, top]);
  }
  return labels;
}

/**
 * @param {Aircraft} aircraft
 * @param {number[]} place
 * @param {number[]} label
 */
function marker({ id, driver, course_deg, alt_m }, [x, y], [left, top]) {
  const text = left < x ? { x: left + labelWidth, "text-anchor": "end" } : { x: left };
  return [
    top !== y && svg("polyline.trace.thin.old", { points: `${x},${y} ${text.x},${top}` }),
    svg("path.aircraft", { d: "M0-11 8 9 0 4-8 9z", transform: `translate(${x} ${y}) rotate(${course_deg})` }),
    svg("text.label", { ...text, y: top - 2 }, shortened(driver || id, 15)),
    svg("text.height", { ...text, y: top + 12 }, measure(alt_m, 0, "m")),
  ];
}
