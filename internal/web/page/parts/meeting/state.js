// Fetches a meeting, and answers the small questions that its views share.

import { fetched } from "../../lib/fetched.js";
import { lapTime, unknown } from "../../lib/format.js";
import { live } from "../../lib/live.js";

/** @import {Meeting, MeetingClass, PlannedRace, Score} from "../../lib/meeting-types.js" */

/**
 * Returns a meeting once it has arrived. The current one is fetched again whenever it changes.
 * @param {number} id
 * @returns {{answer?: Meeting, error?: string}}
 */
export function fetchedMeeting(id) {
  return fetched(`meetings/${id}`, live.meeting?.id === id ? live.meeting.revision : "");
}

/** @param {PlannedRace} race */
export function toRun({ state }) {
  return state === "waiting" || state === "planned" || state === "ready";
}

/**
 * @param {Meeting} meeting
 * @param {MeetingClass} group
 */
export function racesOf(meeting, group) {
  return meeting.races.filter((race) => race.class === group.name);
}

/** @param {PlannedRace} race */
export function driversOf(race) {
  return race.grid.map((seat) => seat.name ?? seat.from ?? "");
}

/**
 * Reports whether a race's cars are called one by one, so that its grid is only an order of calling.
 * @param {Meeting} meeting
 * @param {PlannedRace} race
 */
export function isStaggered(meeting, race) {
  const format = meeting.classes.find(({ name }) => name === race.class)?.format;
  return Boolean(race.round) && format?.race.kind === "qualifying";
}

/** @param {MeetingClass} group */
export function hasFinals({ format }) {
  return format.final_size > 0 || Boolean(format.bracket);
}

/** @param {Score | undefined} score */
export function run(score) {
  if (score?.disqualified) return "DQ";
  if (!score?.laps) return score?.race || score?.place ? "No laps" : unknown;
  return score.best_s ? lapTime(score.best_s) : `${score.laps}/${lapTime(score.total_s)}`;
}

/**
 * Returns 1, 2 and so on up to n.
 * @param {number} n
 */
export function upTo(n) {
  return Array.from({ length: n }, (_, i) => i + 1);
}
