// Two lines on one loop, side by side: the passings that only one had, and how their lap times differ.

import { request } from "../lib/api.js";
import { selectField } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { fetched } from "../lib/fetched.js";
import { lapTime, measure, sentence, timeOfDay, unknown } from "../lib/format.js";
import { live } from "../lib/live.js";
import { redraw } from "../lib/redraw.js";
import { card, empty, figures, heading, table } from "../lib/widgets.js";
import { download } from "../parts/exports.js";

/** @import {View} from "../lib/types.js" */

/**
 * @typedef {object} Comparison
 * @property {number} both
 * @property {number} only_a
 * @property {number} only_b
 * @property {number} laps
 * @property {number} median_s
 * @property {number} p95_s
 * @property {number} largest_s
 * @property {string} until
 * @property {{time: string, id: string, only: "a" | "b", hits: number, rssi_db: number}[]} unshared
 * @property {{time: string, id: string, a_s: number, b_s: number, difference_s: number}[]} worst_laps
 */

/** @typedef {{a: string, b: string, minutes: string}} Choice */

/** @type {View} */
export const compareView = { title: "Compare lines", icon: "signal", topics: ["heard"], draw };

const periods = [
  ["15", "Last 15 minutes"],
  ["60", "Last hour"],
  ["240", "Last 4 hours"],
  ["1440", "Last 24 hours"],
  ["10080", "Last 7 days"],
];

/** A day's comparison takes a small computer a while, so it does not follow every passing. */
const refreshMs = 10_000;

/** @type {Partial<Choice>} */
let chosen = {};
/** @type {{query: string, fresh: boolean, answer?: Comparison, error?: string}} */
let shown = { query: "", fresh: false };

function draw() {
  const top = (/** @type {import("../lib/dom.js").Child} */ action) =>
    heading("Compare lines", "For two lines on one loop, such as a radio and the decoder that you trust.", action);
  /** @type {string[] | undefined} */
  const lines = fetched("setup").answer?.lines;
  if (!lines) return top(null);
  if (lines.length < 2) {
    return [top(null), empty("signal", "There is only one line", "Give the station a second source to compare with.")];
  }
  const choice = { a: lines[0], b: lines[1], minutes: "1440", ...chosen };
  const query = new URLSearchParams(choice).toString();
  if (choice.a === choice.b) {
    return [top(null), choices(lines, choice), h("p.note.warning", null, "Choose two different lines.")];
  }
  if (query !== shown.query || !shown.fresh) refresh(query);
  const { answer, error } = shown;
  return [
    top(download("Download CSV", `comparison.csv?${query}`)),
    choices(lines, choice),
    error && h("p.note.danger", null, sentence(error)),
    answer && h("div.columns", null, passingsCard(answer, choice), lapsCard(answer, choice)),
  ];
}

/** @param {string} query */
async function refresh(query) {
  /** @type {typeof shown} */
  const asked = query === shown.query ? { ...shown, fresh: true } : { query, fresh: true };
  shown = asked;
  try {
    asked.answer = await request("GET", `comparison?${query}`);
    asked.error = undefined;
  } catch (failure) {
    asked.error = /** @type {Error} */ (failure).message;
  }
  redraw();
  setTimeout(() => {
    asked.fresh = false;
    redraw();
  }, refreshMs);
}

/**
 * @param {string[]} lines
 * @param {Choice} choice
 */
function choices(lines, choice) {
  const names = lines.map((name) => [name, name]);
  /** @param {{target: HTMLSelectElement}} event */
  const onchange = ({ target }) => {
    chosen = { ...choice, [target.name]: target.value };
    redraw();
  };
  return h(
    "div.fields",
    { "data-key": "choices", onchange },
    selectField("Line", "a", names, choice.a),
    selectField("Compared with", "b", names, choice.b),
    selectField("Period", "minutes", periods, choice.minutes),
  );
}

/**
 * @param {Comparison} comparison
 * @param {Choice} choice
 */
function passingsCard({ both, only_a, only_b, unshared, until }, choice) {
  const counts = figures({ "Both lines": both, [`Only ${choice.a}`]: only_a, [`Only ${choice.b}`]: only_b });
  const rows = table([...unshared].reverse(), (p) => ({ "data-key": p.time + p.id + p.only }), [
    ["Time", "", (p) => h("span.muted", null, timeOfDay(p.time))],
    ["Transponder", "fill", (p) => transponder(p.id)],
    ["Only on", "number", (p) => choice[p.only]],
    ["Frames", "number medium", (p) => p.hits || unknown],
    ["Level", "number medium", (p) => (p.rssi_db ? measure(p.rssi_db, 1, "dB") : unknown)],
  ]);
  const more =
    only_a + only_b > unshared.length && h("p.padded.muted", null, "These are the latest. The download has all.");
  return card(
    "Passings",
    h("span.muted", null, `Until ${timeOfDay(until)}`),
    h("div.padded", null, counts),
    unshared.length > 0 && rows,
    more,
  );
}

/**
 * @param {Comparison} comparison
 * @param {Choice} choice
 */
function lapsCard({ laps, median_s, p95_s, largest_s, worst_laps }, choice) {
  if (laps === 0) return card("Lap times", null, h("p.padded.muted", null, "No lap has been timed by both lines."));
  const sizes = figures({
    Laps: laps,
    "Half are within": millis(median_s),
    "95 % are within": millis(p95_s),
    "All are within": millis(largest_s),
  });
  const rows = table(worst_laps, (lap) => ({ "data-key": lap.time + lap.id }), [
    ["Time", "", (lap) => h("span.muted", null, timeOfDay(lap.time))],
    ["Transponder", "fill", (lap) => transponder(lap.id)],
    [choice.a, "number medium", (lap) => lapTime(lap.a_s)],
    [choice.b, "number medium", (lap) => lapTime(lap.b_s)],
    ["Difference", "number", (lap) => millis(lap.difference_s)],
  ]);
  return card("Lap times", h("span.muted", null, "The largest differences first"), h("div.padded", null, sizes), rows);
}

/** @param {number} seconds */
function millis(seconds) {
  return measure(1000 * seconds, 1, "ms");
}

/** @param {string} id */
function transponder(id) {
  const name = live.heard?.heard.find((heard) => heard.id === id && heard.driver)?.driver;
  return name ? [name, " ", h("span.muted", null, id)] : id;
}
