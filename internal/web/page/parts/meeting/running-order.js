// The day's races in order, the heat lists, and the entries.

import { inControl } from "../../lib/api.js";
import { h } from "../../lib/dom.js";
import { count, ordinal, timeOfDay, unknown } from "../../lib/format.js";
import { worded } from "../../lib/sport.js";
import { badge, card, table } from "../../lib/widgets.js";
import { changeEntry } from "./changes.js";
import { raceUnderWay, setUp } from "./next-up.js";
import { driversOf, isStaggered, racesOf, toRun } from "./state.js";

/** @import {Meeting, MeetingClass, MeetingEntry, PlannedRace, Seat} from "../../lib/meeting-types.js" */

/** @param {Meeting} meeting */
export function runningOrder(meeting) {
  /** @param {PlannedRace} race */
  const forecast = (race) =>
    race.state === "waiting" && !meeting.classes.find(({ name }) => name === race.class)?.qualified;
  /** @param {PlannedRace} race */
  const name = (race) => [
    h("strong", null, race.name),
    h(
      "div.muted",
      null,
      forecast(race) ? `${count(race.grid.length, worded`car`)}, from qualifying` : driversOf(race).join(", "),
    ),
  ];
  /** @param {PlannedRace} race */
  const state = (race) => {
    if (race.state === "finished")
      return h(
        "a.button.small.screen-only",
        { href: `#results/${race.race}`, "aria-label": `Result of ${race.name}` },
        "Result",
      );
    if (race.state === "cancelled") return badge("warning", "Cancelled");
    if (race.state === "running") return badge("good", "Running");
    if (race.state === "ready") return badge("good", "On the grid");
    if (race.key === meeting.next) return badge("good", "Next");
    const mayRun = race.state === "planned" && inControl() && !raceUnderWay();
    return (
      mayRun &&
      h(
        "button.small.screen-only",
        { "aria-label": `Run ${race.name} now`, onclick: setUp(meeting.id, race.key) },
        "Run now",
      )
    );
  };
  /** @param {PlannedRace} race */
  const attributes = (race) => ({
    "data-key": race.key,
    class: race.state,
    "aria-current": (race.state === "running" || race.key === meeting.next) && "step",
  });
  /**
   * @param {string} title
   * @param {PlannedRace[]} races
   */
  const list = (title, races) =>
    races.length > 0 &&
    card(
      title,
      null,
      h(
        "div.running-order",
        null,
        table(races, attributes, [
          ["No.", "place", (race) => meeting.races.indexOf(race) + 1],
          ["Race", "fill wrapping", name],
          ["", "number", state],
        ]),
      ),
    );
  const toCome = meeting.races.filter((race) => toRun(race) || race.state === "running");
  return [
    list("To come", toCome),
    list(
      "Over",
      meeting.races.filter((race) => !toCome.includes(race)),
    ),
    meeting.log.length > 0 &&
      card(
        "Changes during the day",
        null,
        table(meeting.log, () => ({}), [
          ["Time", "", (note) => h("span.muted", null, timeOfDay(note.made))],
          ["Change", "fill wrapping", (note) => note.text],
        ]),
      ),
  ];
}

/**
 * @param {string} title
 * @param {PlannedRace} race
 * @param {boolean} [staggered]
 */
export function gridCard(title, race, staggered) {
  /** @param {Seat} seat */
  const driver = (seat) => (seat.name ? h("strong", null, seat.name) : h("span.muted", null, seat.from));
  return card(
    title,
    null,
    race.state === "cancelled" && h("p.padded.muted", null, "Cancelled"),
    table(race.grid, () => ({}), [
      staggered
        ? ["Called", "place", (seat) => ordinal(race.grid.indexOf(seat) + 1)]
        : [worded`Car`, "place", (seat) => race.grid.indexOf(seat) + 1],
      [worded`Driver`, "fill wrapping", driver],
      race.grid.some((seat) => seat.channel) && ["Channel", "number", (seat) => h("strong", null, seat.channel)],
      race.round
        ? ["Transponder", "number", (seat) => seat.transponders?.join(" + ") ?? unknown]
        : ["From", "number reason", (seat) => seat.name && h("span.muted", null, seat.from)],
    ]),
    race.marshals && h("p.marshals.muted", null, h("strong", null, "Marshals: "), race.marshals.join(", ")),
  );
}

/**
 * @param {Meeting} meeting
 * @param {MeetingClass} group
 * @param {number} round
 */
export function heatCards(meeting, group, round) {
  const heats = racesOf(meeting, group).filter((race) => race.round === round);
  if (heats.length === 0) return null;
  const staggered = isStaggered(meeting, heats[0]);
  const note = worded`Cars are called one by one, the fastest so far first. The order changes from round to round, so it is not a number for the car.`;
  return [
    staggered && h("p.muted", null, note),
    h(
      "div.sheets",
      null,
      heats.map((race) => gridCard(race.name, race, staggered)),
    ),
  ];
}

/**
 * @param {Meeting} meeting
 * @param {MeetingClass} group
 */
export function entriesCard(meeting, group) {
  /** @param {MeetingEntry} entry */
  const name = (entry) => [
    h("strong", null, entry.name),
    " ",
    entry.disqualified ? badge("danger", "Disqualified") : entry.withdrawn && badge("plain", "Withdrawn"),
  ];
  /** @param {MeetingEntry} entry */
  const change = (entry) =>
    h(
      "button.small",
      { "aria-label": `Change ${entry.name} in ${group.name}`, onclick: () => changeEntry(meeting, group, entry) },
      "Change",
    );
  return card(
    group.name,
    h("span.muted", null, count(group.entries.length, worded`car`)),
    table(
      [...group.entries].sort((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true })),
      (entry) => ({ "data-key": entry.id }),
      [
        [worded`Driver`, "fill wrapping", name],
        ["Heat", "number", (entry) => group.heats.findIndex((heat) => heat.includes(entry.id)) + 1 || unknown],
        ["Transponder", "number", (entry) => entry.transponders.join(" + ") || badge("warning", "None")],
        inControl() && ["", "number screen-only", change],
      ],
    ),
  );
}
