// What there is to say about a race and about practice. The announcer decides what this device says of it.

import { fetched } from "../lib/fetched.js";
import { count, nameKey, ordinal, toLapCount } from "../lib/format.js";
import { live, secondsSince } from "../lib/live.js";
import { raceSeconds, underRedFlag } from "../lib/race-clock.js";

/** @import {Kind} from "../lib/calls.js" */
/** @import {Board, Member} from "../lib/club-types.js" */
/** @import {Race, Row} from "../lib/types.js" */
/** @typedef {{kind: Kind, words: string, of?: {car: string, name: string}}} Call A lap's says whose it is. */

/** An older lap came with a catching up or a correction, and is not news. */
const newsForS = 5;
const placesCalled = 3;

/** They outlast a change of view, which forgets all that was fetched. @type {Member[]} */
let members = [];

/** Returns the members, which an audible page must keep asking for to have them in time. @returns {Member[]} */
export function knownMembers() {
  members = fetched("members").answer?.members ?? members;
  return members;
}

/**
 * A nameless transponder goes by its last digits, not as some millions.
 * @param {string} name
 * @param {string} [car]
 */
export function spokenName(name, car = "") {
  const member = knownMembers().find((each) => each.spoken && nameKey(each.name) === nameKey(name));
  return member?.spoken ?? (name || [...car.slice(-3)].join(" "));
}

/** @param {number} seconds */
function spokenTime(seconds) {
  const hundredths = Math.round(seconds * 100);
  const minutes = Math.floor(hundredths / 6000);
  return `${minutes ? `${count(minutes, "minute")} ` : ""}${((hundredths % 6000) / 100).toFixed(2)}`;
}

/**
 * Returns the time that a falling clock has just reached, if that is one to call.
 * @param {number | undefined} wasS
 * @param {number | undefined} nowS
 */
function markReached(wasS, nowS) {
  if (wasS === undefined || nowS === undefined) return "";
  const mark = Math.ceil(nowS);
  const isCalled = mark === 10 || mark === 30 || (mark > 0 && mark % (mark > 300 ? 300 : 60) === 0);
  if (!isCalled || wasS <= mark || wasS - nowS > 2) return "";
  return mark < 60 ? `${mark} seconds` : count(mark / 60, "minute");
}

/** @param {Race | null | undefined} race */
function secondsToStart(race) {
  const timer = live.meeting?.timer;
  if (race?.state === "countdown") return -raceSeconds(race);
  if (race?.state === "ready" && timer?.step === "start") return race.rules.countdown_s - secondsSince(timer.due);
  return undefined;
}

/** @param {Race | null | undefined} race */
function secondsLeft(race) {
  const countsDown = race?.state === "running" && race.rules.duration_s > 0 && !toLapCount(race.rules.kind);
  return countsDown ? race.rules.duration_s - raceSeconds(race) : undefined;
}

/** The clocks as they were last looked at. @type {{toStartS?: number, leftS?: number}} */
let clocks = {};

/** Returns the calls of the clock that have become due since it was last asked. @returns {Call[]} */
export function clockCalls() {
  const was = clocks;
  clocks = { toStartS: secondsToStart(live.standings), leftS: secondsLeft(live.standings) };
  const [toStart, left] = [markReached(was.toStartS, clocks.toStartS), markReached(was.leftS, clocks.leftS)];
  if (toStart) return [{ kind: "start", words: `${toStart} to the start` }];
  return left ? [{ kind: "time", words: `${left} to go` }] : [];
}

/**
 * Returns the calls for what has happened between two looks at one race.
 * @param {Race} earlier
 * @param {Race} race
 */
export function raceCalls(earlier, race) {
  const calls = race.rows.flatMap((row) => lapCall(earlier, race, row));
  if (underRedFlag(race) && !underRedFlag(earlier)) calls.push({ kind: "now", words: "Red flag. Stop racing." });
  const [was, leader] = [earlier.rows[0], race.rows[0]];
  if (race.state === "running" && was?.lap_count > 0 && leader?.lap_count > 0 && leader.car !== was.car) {
    calls.push({ kind: "leader", words: `${spokenName(leader.driver, leader.car)} takes the lead` });
  }
  const placed = race.rows.filter((row) => row.lap_count > 0 && !row.disqualified).slice(0, placesCalled);
  if (race.state === "finished" && earlier.state !== "finished" && !race.void && placed.length > 0) {
    const places = placed.map((row) => `${ordinal(row.position)}, ${spokenName(row.driver, row.car)}.`);
    calls.push({ kind: "result", words: `The result. ${places.join(" ")}` });
  }
  return calls;
}

/**
 * @param {Race} earlier
 * @param {Race} race
 * @param {Row} row
 * @returns {Call[]}
 */
function lapCall(earlier, race, { car, driver, laps, best_s, finished }) {
  const lap = laps.at(-1);
  const spokenAtS = earlier.rows.find((row) => row.car === car)?.laps.at(-1)?.at_s ?? 0;
  if (!lap || lap.at_s <= spokenAtS || raceSeconds(race) - lap.at_s > newsForS) return [];
  const remark = finished ? ", finished" : lap.time_s === best_s && lap.number > 2 ? ", best" : "";
  return [{ kind: "laps", words: spokenTime(lap.time_s) + remark, of: { car, name: driver } }];
}

/**
 * Returns the calls for the laps of practice and the records that have come between two looks at the board.
 * @param {Board} earlier
 * @param {Board} board
 */
export function boardCalls(earlier, board) {
  /** @type {Call[]} */
  const calls = [];
  for (const row of board.drivers) {
    const isNew = !earlier.drivers.some(({ car, last_at }) => car === row.car && last_at >= row.last_at);
    const remark = row.last_s === row.best_s && row.lap_count > 2 ? ", best" : "";
    if (isNew && secondsSince(row.last_at) < newsForS) {
      calls.push({ kind: "laps", words: spokenTime(row.last_s) + remark, of: row });
    }
  }
  for (const record of board.records) {
    // A record that takes the place of a struck one is old.
    const isNew = !earlier.records.some(({ ref }) => ref === record.ref) && secondsSince(record.at) < newsForS;
    const words = `Lap record in ${record.class}: ${spokenName(record.name, record.car)}, ${spokenTime(record.time_s)}`;
    if (isNew) calls.push({ kind: "record", words });
  }
  return calls;
}
