// The sky from above, north up: range rings, timing lines, the task, and aircraft with their trails.

import { polyline } from "../lib/chart.js";
import { svg } from "../lib/dom.js";
import { measure, shortened } from "../lib/format.js";
import { aircraftName, height } from "./aircraft.js";
import { placeLabels, textWidth } from "./labels.js";

/** @import {Aircraft, Point, Sky} from "../lib/types.js" */
/** @import {Box} from "./labels.js" */
/** @typedef {{text: string, x: number, y: number}} Caption fixed text, by the middle of its baseline */

const metresPerDegree = 111_195;
const radians = Math.PI / 180;
const ringShares = [1, 0.75, 0.5, 0.25];
/** As charts.css has them. */
const [nameFont, smallFont] = ["600 13px", "12px"];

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
 * @param {import("./task.js").TaskPoint[]} taskPoints
 * @param {{centre: Point, rangeM: number, size: number}} frame
 * @param {(aircraft: Aircraft) => import("../lib/dom.js").Attributes} series
 */
export function map(sky, taskPoints, { centre, rangeM, size }, series) {
  const radius = size / 2 - 22;
  const scale = radius / rangeM;
  /** @param {Point} point */
  const project = (point) => {
    const [east, north] = offset(centre, point);
    return [east * scale, -north * scale];
  };
  const lines = sky.lines.map(({ name, left, right }) => ({ name, left: project(left), right: project(right) }));
  const circles = sky.circles.map(({ name, centre, radius_m }) => ({ name, at: project(centre), r: radius_m * scale }));
  const points = taskPoints.map(({ name, place, outline }) => ({
    name,
    at: project(place),
    edge: outline.map(project),
  }));
  const captions = [
    ...taskCaptions(points),
    ...gridCaptions(radius, rangeM),
    ...lines.map(({ name, left, right }) => after(name, left[0] > right[0] ? left : right)),
    ...circles.map(({ name, at: [x, y], r }) => ({ text: name, x, y: y - r - 6 })),
  ];
  const places = sky.aircraft.map(project);
  const texts = sky.aircraft.map((aircraft) => [shortened(aircraftName(aircraft), 15), height(aircraft, sky)]);
  const labels = placeLabels(
    sky.aircraft.map((aircraft, i) => labelFor(aircraft.id, texts[i], places[i])),
    [...captions.map(captionBox), ...places.map(([x, y]) => ({ x: x - 11, y: y - 11, width: 22, height: 22 }))],
    size / 2,
  );
  /** @param {(aircraft: Aircraft, i: number) => import("../lib/dom.js").Child} draw */
  const layer = (draw) =>
    svg(
      "g",
      null,
      sky.aircraft.map((aircraft, i) => svg("g", series(aircraft), draw(aircraft, i))),
    );
  return svg(
    "svg.chart.map",
    {
      viewBox: `${-size / 2} ${-size / 2} ${size} ${size}`,
      width: size,
      role: "img",
      "aria-label": "Map of the aircraft",
    },
    grid(radius),
    svg(
      "g.task",
      null,
      lines.map(({ left, right }) => timingLine(left, right)),
      circles.map(({ at: [cx, cy], r }) => svg("circle", { cx, cy, r })),
      svg("polyline.legs", { points: polyline(points.map(({ at }) => at)) }),
      points.map(({ edge }) =>
        edge.length === 2 ? timingLine(edge[0], edge[1]) : svg("polygon", { points: polyline(edge) }),
      ),
    ),
    layer((aircraft, i) => [trail(aircraft.trail.map(project)), leader(places[i], labels[i])]),
    captions.map(({ text, x, y }) => svg("text.caption", { x, y }, text)),
    layer((aircraft, i) => [marker(aircraft, places[i]), label(texts[i], labels[i])]),
  );
}

/** @param {number} radius in pixels */
export function grid(radius) {
  return svg(
    "g.rings",
    null,
    ringShares.map((share) => svg("circle", { r: share * radius })),
    svg("path", { d: `M${-radius} 0H${radius}M0 ${-radius}V${radius}` }),
  );
}

/**
 * @param {number} radius in pixels
 * @param {number} rangeM
 * @returns {Caption[]}
 */
export function gridCaptions(radius, rangeM) {
  const compass = Object.entries({ N: [0, -1], E: [1, 0], S: [0, 1], W: [-1, 0] });
  return [
    ...ringShares
      .filter((_, i) => radius > 220 || i % 2 === 0)
      .map((share) => after(distance(share * rangeM), [-share * radius, 0])),
    ...compass.map(([text, [x, y]]) => ({ text, x: x * (radius + 12), y: y * (radius + 12) + 4 })),
  ];
}

/**
 * Names each point of the task above its zone. A name that would cover an earlier one goes below.
 * @param {{name: string, at: number[], edge: number[][]}[]} points
 */
function taskCaptions(points) {
  /** @type {Caption[]} */
  const captions = [];
  for (const { name, at, edge } of points) {
    const heights = edge.map(([, y]) => y);
    const text = shortened(name, 15);
    const width = textWidth(text, smallFont);
    const covers = (/** @type {number} */ y) =>
      captions.some(
        (c) => Math.abs(c.y - y) < 14 && Math.abs(c.x - at[0]) < (width + textWidth(c.text, smallFont)) / 2,
      );
    const y = [Math.min(...heights) - 6, Math.max(...heights) + 16].find((height) => !covers(height));
    if (y !== undefined) captions.push({ text, x: at[0], y });
  }
  return captions;
}

/**
 * Puts a caption to the right of a place, and just above it.
 * @param {string} text
 * @param {number[]} place
 * @returns {Caption}
 */
function after(text, [x, y]) {
  return { text, x: x + 5 + textWidth(text, smallFont) / 2, y: y - 5 };
}

/** @param {Caption} caption */
function captionBox({ text, x, y }) {
  const width = textWidth(text, smallFont);
  return { x: x - width / 2, y: y - 11, width, height: 14 };
}

/**
 * The arrow shows the direction in which the line counts.
 * @param {number[]} left
 * @param {number[]} right
 */
function timingLine([x1, y1], [x2, y2]) {
  const place = `translate(${(x1 + x2) / 2} ${(y1 + y2) / 2}) rotate(${Math.atan2(y2 - y1, x2 - x1) / radians})`;
  return [svg("line", { x1, y1, x2, y2 }), svg("path", { d: "M-6 0 0-9 6 0z", transform: place })];
}

/** @param {number[][]} points */
function trail(points) {
  return [
    svg("polyline.trace.thin.old", { points: polyline(points) }),
    svg("polyline.trace", { points: polyline(points.slice(-15)) }),
  ];
}

/**
 * @param {Aircraft} aircraft
 * @param {number[]} place
 */
function marker({ course_deg }, [x, y]) {
  return [
    svg("circle.halo", { cx: x, cy: y, r: 18 }),
    svg("path.aircraft", { d: "M0-11 8 9 0 4-8 9z", transform: `translate(${x} ${y}) rotate(${course_deg})` }),
  ];
}

/**
 * @param {string} id
 * @param {string[]} texts the label's two lines
 * @param {number[]} place
 */
function labelFor(id, [name, below], [x, y]) {
  const width = 12 + Math.max(textWidth(name, nameFont), textWidth(below, smallFont));
  return { id, x, y, width, height: 34 };
}

/**
 * Joins an aircraft to the nearest point of its label.
 * @param {number[]} place
 * @param {Box | undefined} box
 */
function leader([x, y], box) {
  if (!box) return null;
  const end = [Math.min(Math.max(x, box.x), box.x + box.width), Math.min(Math.max(y, box.y), box.y + box.height)];
  return svg("polyline.trace.thin", { points: polyline([[x, y], end]) });
}

/**
 * @param {string[]} texts
 * @param {Box | undefined} box
 */
function label([name, below], box) {
  if (!box) return null;
  return [
    svg("rect.tag", { ...box, rx: 5 }),
    svg("text.label", { x: box.x + 6, y: box.y + 15 }, name),
    svg("text", { x: box.x + 6, y: box.y + 29 }, below),
  ];
}
