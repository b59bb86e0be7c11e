// One driver's view of a meeting: who they are, and when they are needed next.

import { inControl } from "../../lib/api.js";
import { h } from "../../lib/dom.js";
import { count, nameKey } from "../../lib/format.js";
import { icon } from "../../lib/icons.js";
import { live } from "../../lib/live.js";
import { raceSeconds } from "../../lib/race-clock.js";
import { recall } from "../../lib/saved.js";
import { fetchedMeeting, toRun } from "./state.js";

/** @import {Meeting, MeetingEntry, PlannedRace} from "../../lib/meeting-types.js" */

/**
 * A race in which a driver has a car, or else is a marshal.
 * @typedef {object} Duty
 * @property {PlannedRace} race
 * @property {number} car its number, or 0 for a marshal
 * @property {PlannedRace[]} ahead the races that must end before it can start
 * @property {boolean} forecast whether results may yet put the driver in another race
 */

/**
 * Returns a driver's cars, one for each class.
 * @param {Meeting} meeting
 * @param {string} name
 */
export function entriesOf(meeting, name) {
  return meeting.classes.flatMap(({ entries }) => entries.filter((entry) => nameKey(entry.name) === nameKey(name)));
}

/**
 * Returns what a driver has still to do, in order.
 * @param {Meeting} meeting
 * @param {MeetingEntry[]} entries
 * @returns {Duty[]}
 */
export function dutiesOf(meeting, entries) {
  // A race may be run out of its turn.
  const now = meeting.races.filter(({ state }) => state === "running" || state === "ready");
  const left = [...now, ...meeting.races.filter((race) => toRun(race) && !now.includes(race))];
  return left.flatMap((race, i) => {
    const car = race.grid.findIndex((seat) => entries.some(({ id }) => id === seat.entry)) + 1;
    const marshal = race.marshals?.some((name) => nameKey(name) === nameKey(entries[0].name));
    const group = meeting.classes.find(({ name }) => name === race.class);
    const forecast =
      race.state === "waiting" && (!car || !(group?.qualified || group?.drawn) || Boolean(group?.format.bracket));
    return car || marshal ? [{ race, car, ahead: left.slice(0, i), forecast }] : [];
  });
}

/** @param {Duty} duty */
export function when({ race, car, ahead }) {
  if (race.state === "running") return "Now";
  if (race.state === "ready") return car ? "Now on the grid" : "Now";
  return ahead.length === 0 ? "Next" : `After ${count(ahead.length, "race")}`;
}

/**
 * Returns the minutes of racing before a duty. The breaks are left out, so that nobody comes too late.
 * @param {Meeting} meeting
 * @param {Duty} duty
 */
export function minutesBefore(meeting, { ahead }) {
  /** @param {PlannedRace} race */
  const secondsLeft = (race) => {
    const format = meeting.classes.find(({ name }) => name === race.class)?.format;
    const rules = (!race.round && format?.final_race) || format?.race;
    if (rules?.kind !== "timed" && rules?.kind !== "qualifying") return 0; // laps take as long as they take
    const ownLength =
      race.final && !format?.bracket
        ? format?.final_lengths?.[race.final.charCodeAt(0) - "A".charCodeAt(0)]
        : undefined;
    const runS = race.state === "running" && live.standings ? Math.max(0, raceSeconds(live.standings)) : 0;
    return Math.max(0, (ownLength?.duration_s ?? rules.duration_s) - runS);
  };
  return Math.floor(ahead.reduce((sum, race) => sum + secondsLeft(race), 0) / 60);
}

/** Leads from the race to the driver's own page, and tells at a glance what is next for them. */
export function myTurn() {
  const name = recall("driver");
  if (!live.meeting || (live.meeting.finished && !live.meeting.current) || (inControl() && !name)) return null;
  const meeting = name ? fetchedMeeting(live.meeting.id).answer : undefined;
  const entries = meeting ? entriesOf(meeting, name) : [];
  const [duty] = meeting && entries.length > 0 ? dutiesOf(meeting, entries) : [];
  const words = duty
    ? [h("strong", null, when(duty)), ` · ${duty.car ? "" : "Marshal for "}${duty.race.name}`]
    : h("strong", null, entries.length > 0 || live.meeting.finished ? "My results" : "When am I up?");
  return h(
    "a.my-turn.screen-only",
    { "data-key": "my-turn", href: "#me" },
    icon("drivers"),
    h("span.words", null, words),
    "›",
  );
}
