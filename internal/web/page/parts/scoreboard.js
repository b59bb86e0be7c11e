// The race's name, state and clock, above its standings.

import { h } from "../lib/dom.js";
import { clock, driverName, lapTime, raceFormat } from "../lib/format.js";
import { secondsSince } from "../lib/live.js";
import { badge } from "../lib/widgets.js";
import { fastest } from "./times.js";

/** @import {Race} from "../lib/types.js" */

const states = /** @type {const} */ ({
  ready: ["plain", "Ready"],
  countdown: ["warning", "Countdown"],
  running: ["good", "Running"],
  finishing: ["warning", "Last lap"],
  finished: ["plain", "Finished"],
});

/**
 * @param {Race} race
 * @param {...import("../lib/dom.js").Child} actions
 */
export function scoreboard(race, ...actions) {
  const elapsed =
    race.state === "finished" ? (race.end_s ?? 0) : race.start ? Math.max(0, secondsSince(race.start)) : 0;
  const record = fastest(race.rows.map((row) => row.best_s));
  const holder = race.rows.find((row) => row.best_s === record);
  const { kind, laps, duration_s } = race.rules;
  const leaderLaps = Math.max(0, race.rows[0]?.lap_count ?? 0);
  const done = Math.max(kind === "laps" ? leaderLaps / laps : 0, duration_s ? elapsed / duration_s : 0);
  const [tone, state] = states[race.state];
  const countsDown = duration_s > 0 && kind !== "laps" && race.state !== "finished";
  return h(
    "section.scoreboard",
    { style: `--share: ${Math.min(1, done)}` },
    h(
      "div.title",
      null,
      h("div.named", null, h("h1", null, race.rules.name), badge(tone, state)),
      h("p.muted", null, raceFormat(race.rules)),
    ),
    holder && reading("div.reading.record", `Fastest · ${driverName(holder)}`, lapTime(record)),
    kind === "laps" &&
      reading("div.reading", "Lap", `${Math.min(laps, leaderLaps + Number(race.state === "running"))}/${laps}`),
    reading(
      "div.reading.clock",
      countsDown ? "To go" : "Time",
      clock(countsDown ? Math.ceil(duration_s - elapsed) : elapsed),
    ),
    // At the edge, the buttons stay put as the readings change their width.
    h("div.actions", null, actions),
  );
}

/**
 * @param {string} tag
 * @param {string} label
 * @param {string} value
 */
function reading(tag, label, value) {
  return h(tag, { "data-key": tag }, h("span.muted", null, label), h("strong", null, value));
}

/**
 * Fills the place of the standings until there are any.
 * @param {Race} race
 */
export function beforeTheFirstLap(race) {
  const left = race.start ? -secondsSince(race.start) : 0;
  if (race.state === "countdown" || (race.state === "running" && race.rows.length === 0 && left > -2)) {
    const digits = left > 60 ? clock(Math.ceil(left)) : Math.ceil(left);
    return h(left > 0 ? "div.countdown" : "div.countdown.go", { role: "timer" }, left > 0 ? digits : "Go");
  }
  if (race.rows.length > 0) return null;
  const words =
    race.state === "ready"
      ? "Waiting for the start."
      : race.state === "finished"
        ? "No car crossed the line."
        : "Cars appear here as they cross the line.";
  return h("div.empty", null, h("p", null, words));
}
