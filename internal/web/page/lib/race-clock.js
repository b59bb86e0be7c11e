// A race's clock, which starts with the signal and stands still under the red flag.

import { secondsSince } from "./live.js";

/** @import {Race} from "./types.js" */

/**
 * Returns what the clock reads now. It is below zero in the countdown.
 * @param {Race} race
 */
export function raceSeconds({ start, stop, red_flags = [] }) {
  // A red flag that was never resumed ends with the race.
  const stopped = red_flags.map(({ from, to = stop }) =>
    to ? (Date.parse(to) - Date.parse(from)) / 1000 : secondsSince(from),
  );
  return start ? stopped.reduce((seconds, pause) => seconds - pause, secondsSince(start)) : 0;
}

/** @param {Race} race */
export function underRedFlag({ red_flags = [], state }) {
  return state !== "finished" && red_flags.some((flag) => !flag.to);
}
