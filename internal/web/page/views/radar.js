// FLARM traffic round the station.

import { inControl } from "../lib/api.js";
import { roundUp } from "../lib/chart.js";
import { colours } from "../lib/colours.js";
import { h } from "../lib/dom.js";
import { ago, measure } from "../lib/format.js";
import { live, secondsSince } from "../lib/live.js";
import { redraw } from "../lib/redraw.js";
import { card, empty, heading, table } from "../lib/widgets.js";
import { aircraftName, height, isSought, keepAgeing, searchBox, searching, staleAfterS } from "../parts/aircraft.js";
import { distance, map, offset } from "../parts/map.js";
import { nameTransponder } from "../parts/naming.js";
import { leaderboard, taskButton } from "../parts/task.js";

/** @import {Aircraft, Point, Sky, View} from "../lib/types.js" */

/** @type {View} */
export const radarView = { title: "Radar", icon: "radar", topics: ["sky", "task"], draw };

const [leastRangeM, greatestRangeM] = [100, 400_000];
/** From this width on, the list stands beside the map. */
const listBeside = 910;

/** Zero fits everything in. */
let chosenRangeM = 0;
/** The aircraft whose row was tapped. */
let markedID = "";

/** @param {number} width */
function draw(width) {
  keepAgeing();
  const sky = /** @type {Sky} */ (live.sky);
  const points = live.task?.points ?? [];
  const centre =
    sky.position ?? points[0]?.place ?? sky.lines[0]?.left ?? sky.circles[0]?.centre ?? sky.aircraft[0]?.trail[0];
  if (!centre)
    return empty(
      "radar",
      "No aircraft",
      "The radar needs a radio tuned to FLARM, and the station's position.",
      taskButton(),
    );
  const rangeM = chosenRangeM || rangeToFit(sky, points, centre);
  const colour = colours(sky.aircraft.map((aircraft) => aircraft.id));
  const found = sky.aircraft
    .filter((a) => isSought(a.driver, a.registration, a.competition_number, a.id))
    .sort((a, b) => aircraftName(a).localeCompare(aircraftName(b), undefined, { numeric: true }));
  /** @param {Aircraft} aircraft */
  const isMarked = (aircraft) => aircraft.id === markedID || (searching() && found.includes(aircraft));
  /** @param {Aircraft} aircraft */
  const series = (aircraft) => ({
    "data-key": aircraft.id,
    class: `${secondsSince(aircraft.time) > staleAfterS ? "stale" : ""} ${isMarked(aircraft) ? "marked" : ""}`,
    style: colour(aircraft.id),
    onclick: () => mark(aircraft.id),
  });
  // Labels are placed in order, so those of the marked aircraft find room.
  const markedFirst = [...sky.aircraft].sort((a, b) => Number(isMarked(b)) - Number(isMarked(a)));
  const size = Math.min(width < listBeside ? width : width * 0.55, Math.max(320, innerHeight - 210));
  return [
    heading(
      "Radar",
      "For timing and watching only, not for avoiding collisions",
      taskButton(),
      rangeButton("Zoom out", Math.min(greatestRangeM, rangeM * 2)),
      rangeButton("Zoom in", Math.max(leastRangeM, rangeM / 2)),
      rangeButton("Fit", 0),
    ),
    h(
      width < listBeside ? "div.stack" : "div.radar",
      null,
      h("section.card.padded", null, map({ ...sky, aircraft: markedFirst }, points, { centre, rangeM, size }, series)),
      card("Aircraft", [searchBox(), h("span.muted", null, found.length)], list(found, sky, centre, series)),
    ),
    live.task && leaderboard(live.task, colour, { markedID, mark }),
  ];
}

/** @param {string} id */
function mark(id) {
  markedID = id === markedID ? "" : id;
  redraw();
}

/**
 * @param {string} label
 * @param {number} rangeM
 */
function rangeButton(label, rangeM) {
  const onclick = () => {
    chosenRangeM = rangeM;
    redraw();
  };
  return h("button", { onclick, "aria-pressed": rangeM ? null : `${!chosenRangeM}` }, label);
}

/**
 * Returns a range that holds the task and the trails, and puts the rings at round distances.
 * @param {Sky} sky
 * @param {import("../parts/task.js").TaskPoint[]} points
 * @param {Point} centre
 */
function rangeToFit(sky, points, centre) {
  const away = (/** @type {Point} */ point) => Math.hypot(...offset(centre, point));
  const reach = [
    ...points.flatMap(({ outline }) => outline.map(away)),
    ...sky.lines.flatMap(({ left, right }) => [away(left), away(right)]),
    ...sky.circles.map((circle) => away(circle.centre) + circle.radius_m),
    ...sky.aircraft.map(({ trail }) => Math.max(...trail.map(away))),
  ];
  const farthest = Math.max(leastRangeM, ...reach);
  const step = roundUp(farthest / 2) * 0.4;
  return step * Math.ceil(farthest / step);
}

/**
 * @param {Aircraft[]} aircraft
 * @param {Sky} sky
 * @param {Point} centre
 * @param {(aircraft: Aircraft) => import("../lib/dom.js").Attributes} series
 */
function list(aircraft, sky, centre, series) {
  if (aircraft.length === 0)
    return h("p.padded.muted", null, `None ${searching() ? "that fits " : ""}has been heard in the last two minutes.`);
  /** @param {Aircraft} a */
  const name = (a) => {
    const shown = aircraftName(a);
    const ageS = secondsSince(a.time);
    const more = [a.registration !== shown && a.registration, ageS > staleAfterS && ago(ageS)].filter(Boolean);
    return [
      h(
        "div.driver",
        null,
        inControl() ? h("button.name", { onclick: () => nameTransponder(a.id, a.driver) }, shown) : shown,
      ),
      h("p.muted.remark-line", null, more.join(" · ")),
    ];
  };
  return table(aircraft, series, [
    ["Name", "fill", name],
    [sky.geoid_height_m ? "Above sea" : "GPS height", "number", (a) => height(a, sky)],
    ["Climb", "number medium", (a) => measure(a.climb_mps, 1, "m/s")],
    ["Speed", "number medium", (a) => measure(a.speed_mps * 3.6, 0, "km/h")],
    ["Away", "number", (a) => distance(Math.hypot(...offset(centre, a)))],
  ]);
}
