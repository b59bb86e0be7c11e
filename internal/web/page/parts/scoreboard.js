// The race's name, state and clock, above its standings.

import { h } from "../lib/dom.js";
import { clock, driverName, lapTime, raceFormat, toLapCount } from "../lib/format.js";
import { secondsSince } from "../lib/live.js";
import { raceSeconds, underRedFlag } from "../lib/race-clock.js";
import { worded } from "../lib/sport.js";
import { badge } from "../lib/widgets.js";
import { calledCar, gridTable, notHeard, staggered } from "./grid.js";
import { recordOf } from "./times.js";

/** @import {Race} from "../lib/types.js" */

const states = /** @type {const} */ ({
  ready: ["plain", "Ready"],
  countdown: ["warning", "Countdown"],
  running: ["good", "Running"],
  finishing: ["warning", "Last lap"],
  suspended: ["danger", "Red flag"],
  finished: ["plain", "Finished"],
});

/**
 * @param {Race} race
 * @param {...import("../lib/dom.js").Child} actions
 */
export function scoreboard(race, ...actions) {
  const running = race.start && !race.start_hidden ? Math.max(0, raceSeconds(race)) : 0;
  const elapsed = race.state === "finished" ? (race.end_s ?? 0) : running;
  const record = recordOf(race, "best_s");
  const holder = race.rows.find((row) => row.best_s === record && !row.disqualified);
  const called = !underRedFlag(race) && calledCar(race);
  const { kind, laps, duration_s } = race.rules;
  const leaderLaps = Math.max(0, race.rows[0]?.lap_count ?? 0);
  const done = Math.max(toLapCount(kind) ? leaderLaps / laps : 0, duration_s ? elapsed / duration_s : 0);
  const [tone, state] = states[underRedFlag(race) ? "suspended" : race.state];
  const countsDown = duration_s > 0 && !toLapCount(kind) && race.state !== "finished";
  return h(
    "section.scoreboard",
    { style: `--share: ${Math.min(1, done)}`, class: underRedFlag(race) && "red-flag" },
    h(
      "div.title",
      null,
      h(
        "div.named",
        null,
        h("h1", null, race.rules.name),
        race.void ? badge("danger", "Void") : badge(tone, state),
        race.rerun_of && badge("plain", "Rerun"),
      ),
      h("p.muted", null, raceFormat(race.rules)),
    ),
    called && reading("div.reading.called", `Go · ${driverName(called)}`, worded`Car ${called.grid}`),
    !called && holder && reading("div.reading.record", `Fastest · ${driverName(holder)}`, lapTime(record)),
    toLapCount(kind) &&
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
  const justStarted = race.state === "running" && left > -2 && !staggered(race);
  if (race.state === "countdown") return [countdown(race, left), notHeard(race)];
  if (justStarted && race.rows.every((row) => row.grid && row.laps.length === 0)) return countdown(race, left);
  if (race.state === "ready" && race.rules.entries) return gridTable(race);
  if (race.rows.length > 0) return null;
  const words =
    race.state === "ready"
      ? "Waiting for the start."
      : race.state === "finished"
        ? worded`No car crossed the line.`
        : worded`Cars appear here as they cross the line.`;
  return h("div.empty", null, h("p", null, words));
}

/**
 * With a random start, the figures run out before the signal, and nothing on the page moves until it comes.
 * @param {Race} race
 * @param {number} left seconds
 */
function countdown(race, left) {
  if (race.rules.random_delay_s && (race.start_hidden ? left <= 0 : left > 0)) {
    return h("div.countdown.hold", { role: "timer" }, "Ready");
  }
  const digits = left > 60 ? clock(Math.ceil(left)) : Math.ceil(left);
  return h(left > 0 ? "div.countdown" : "div.countdown.go", { role: "timer" }, left > 0 ? digits : "Go");
}
