// A driver's own page: when they are up, and how they have done. #me/NAME shows anyone's.

import { request } from "../lib/api.js";
import { attempt } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { fetched } from "../lib/fetched.js";
import { count, matches, nameKey, ordinal, sentence, unknown } from "../lib/format.js";
import { live } from "../lib/live.js";
import { redraw } from "../lib/redraw.js";
import { recall, remember } from "../lib/saved.js";
import { worded } from "../lib/sport.js";
import { badge, card, empty, figures, heading, table } from "../lib/widgets.js";
import { openCar } from "../parts/car.js";
import { dutiesOf, entriesOf, minutesBefore, when } from "../parts/meeting/driver-day.js";
import { timerCountdown } from "../parts/meeting/next-up.js";
import { fetchedMeeting, hasFinals, isStaggered, run } from "../parts/meeting/state.js";
import { memberPage } from "./driver.js";

/** @import {Member} from "../lib/club-types.js" */
/** @import {Meeting, MeetingClass, MeetingEntry, Placing, Score} from "../lib/meeting-types.js" */
/** @import {Race, View} from "../lib/types.js" */
/** @import {Duty} from "../parts/meeting/driver-day.js" */

/** @type {View} */
export const meView = { title: "My races", icon: "drivers", ticks: true, draw };

const mostOffered = 1000;
let sought = "";
addEventListener("hashchange", () => {
  sought = "";
});

/**
 * @param {number} _width
 * @param {string} argument
 */
function draw(_width, argument) {
  if (live.meeting === undefined) return null;
  const { answer: meeting, error } = live.meeting ? fetchedMeeting(live.meeting.id) : {};
  /** @type {Member[] | undefined} */
  const members = fetched("members").answer?.members;
  if (error) return empty("warning", "Cannot show the meeting", sentence(error));
  if (!members || (live.meeting && !meeting)) return h("p.muted", null, "Loading…");
  const name = new URLSearchParams(`name=${argument}`).get("name") || recall("driver");
  const entries = meeting ? entriesOf(meeting, name) : [];
  const member = members.find((each) => nameKey(each.name) === nameKey(name));
  const another = h("button.small", { onclick: () => choose("") }, worded`Another driver`);
  if (!meeting || entries.length === 0) return member ? memberPage(member.id, another) : chooser(members, meeting);
  const history = member && h("a.button.small", { href: `#driver/${member.id}` }, "Practice and history");
  const duties = dutiesOf(meeting, entries);
  const drive = duties.find((duty) => duty.car);
  const marshalFirst = duties[0] !== drive && duties[0];
  return h(
    "div.stack.me",
    { "data-key": "day" },
    heading(entries[0].name, meeting.name, history, another),
    marshalFirst &&
      h(
        "p.note.warning",
        { "data-key": "marshal" },
        h("strong", null, `${when(marshalFirst)}: `),
        `you are a marshal for ${marshalFirst.race.name}${marshalFirst.forecast ? ", as things stand" : ""}.`,
      ),
    drive ? nextRace(meeting, drive) : nothingLeft(meeting, entries),
    duties.length > 1 && schedule(meeting, duties),
    meeting.classes.map((group) =>
      entries.filter((entry) => entry.class === group.name).map((entry) => results(meeting, group, entry)),
    ),
  );
}

/** @param {string} name */
function choose(name) {
  remember("driver", name);
  sought = "";
  location.hash = "me";
  scrollTo(0, 0);
  redraw();
}

/**
 * Offers the drivers of a meeting that is under way. A search offers every member.
 * @param {Member[]} members
 * @param {Meeting} [meeting]
 */
function chooser(members, meeting) {
  const entered = meeting && !meeting.finished ? meeting.classes.flatMap(({ entries }) => entries) : [];
  const people =
    entered.length > 0 && !sought ? entered : [...members.filter((member) => !member.anonymous), ...entered];
  const all = new Map(people.map(({ name }) => [nameKey(name), name]));
  const names = [...all.values()].filter((name) => matches(name, sought)).slice(0, mostOffered);
  names.sort((a, b) => a.localeCompare(b, undefined, { numeric: true }));
  /** @param {{target: HTMLInputElement}} event */
  const oninput = ({ target }) => {
    sought = target.value;
    redraw();
  };
  /** @param {string} name */
  const choice = (name) => h("button", { "data-key": name, onclick: () => choose(name) }, name);
  return h(
    "div.stack.me",
    { "data-key": "chooser" },
    heading("Who are you?", "Choose your name. This device remembers it."),
    h("input.search", { type: "search", placeholder: "Search", "aria-label": worded`Search the drivers`, oninput }),
    h("div.names", null, names.map(choice)),
    names.length === 0 && h("p.muted", null, worded`No driver has that name. Race control can enter you.`),
  );
}

/**
 * @param {Meeting} meeting
 * @param {Duty} duty
 */
function nextRace(meeting, duty) {
  const { race, car, ahead, forecast } = duty;
  const seat = race.grid[car - 1];
  const minutes = minutesBefore(meeting, duty);
  const row =
    live.standings?.id === race.race ? live.standings?.rows.find((row) => row.entry_id === seat.entry) : undefined;
  const racing = race.state === "running" && row;
  const start = isStaggered(meeting, race) ? { Called: ordinal(car) } : { Car: car };
  if (seat.channel) Object.assign(start, { Channel: seat.channel });
  return h(
    "section.card.up-next",
    { "data-key": "up", class: ahead.length === 0 && "now" },
    h("p.label", null, "You are up"),
    h("p.when", null, when(duty)),
    h("h2", null, race.name),
    ahead.length === 0 && h("p", null, timerCountdown()),
    minutes > 0 && h("p", null, `That is ${minutes} min of racing, plus the breaks.`),
    forecast && h("p", null, "Results that are still to come may change this."),
    figures(
      racing
        ? { ...start, Position: row.position, Laps: row.lap_count }
        : { ...start, Transponder: seat.transponders?.join(" + ") || "None yet" },
    ),
    race.state === "ready" &&
      row &&
      h(
        "p",
        null,
        row.checked_in
          ? badge("good", "✓ Your transponder has been heard")
          : badge("warning", "Your transponder has not been heard yet"),
      ),
  );
}

/**
 * @param {Meeting} meeting
 * @param {MeetingEntry[]} entries
 */
function nothingLeft(meeting, entries) {
  const racing = entries.filter((entry) => !entry.withdrawn && !entry.disqualified);
  const open = meeting.races.some(
    (race) =>
      race.grid.some((seat) => !seat.entry) &&
      race.state === "waiting" &&
      racing.some((entry) => entry.class === race.class),
  );
  const words = open
    ? "You are in no further race as things stand. Some grids are still open."
    : "You have no more races.";
  return h("p.note", { "data-key": "up" }, words);
}

/**
 * @param {Meeting} meeting
 * @param {Duty[]} duties
 */
function schedule(meeting, duties) {
  /** @param {Duty} duty */
  const role = ({ race, car }) => {
    if (!car) return "Marshal";
    return isStaggered(meeting, race) ? `Called ${ordinal(car)}` : worded`Car ${car}`;
  };
  /** @param {Duty} duty */
  const what = (duty) => [
    duty.car ? h("strong", null, duty.race.name) : duty.race.name,
    h("div.muted", null, role(duty), duty.forecast && ", as things stand"),
  ];
  return card(
    "Still to come",
    null,
    table(duties, ({ race }) => ({ "data-key": race.key }), [
      ["Race", "fill wrapping", what],
      ["When", "number", when],
    ]),
  );
}

/**
 * @param {Meeting} meeting
 * @param {MeetingClass} group
 * @param {MeetingEntry} entry
 */
function results(meeting, group, entry) {
  /** @param {Placing[]} rows */
  const own = (rows) => rows.find((row) => row.entry === entry.id);
  const [qualifying, overall] = [own(group.qualifying), own(group.overall)];
  /** @param {Placing | undefined} row @param {(n: number, of: number) => string} title */
  const runs = (row, title) =>
    (row?.scores ?? [])
      .map((score, i, all) => ({ score, title: title(i + 1, all.length) }))
      .filter(({ score }) => score.race);
  const raced = [
    ...runs(qualifying, (round) => `Round ${round}`),
    ...group.finals.flatMap(({ name, rows }) =>
      runs(own(rows), (leg, legs) => (legs > 1 ? `${name}, leg ${leg}` : name)),
    ),
  ];
  const status = entry.disqualified ? badge("danger", "Disqualified") : entry.withdrawn && badge("plain", "Withdrawn");
  const place = (/** @type {Placing | undefined} */ row) =>
    row?.position ? `${row.position} of ${group.entries.length}` : "No result";
  const points = qualifying?.points === undefined ? "" : ` · ${count(qualifying.points, "point")}`;
  const places = {
    ...(group.format.rounds > 0 && {
      [group.qualified ? "Qualified" : "Qualifying so far"]: place(qualifying) + points,
    }),
    ...(group.finished && hasFinals(group) && { Overall: place(overall) }),
  };
  return card(
    group.name,
    [status, h("a", { href: `#meeting/${meeting.id}/${group.finished ? "results" : "qualifying"}` }, "Whole class")],
    raced.length === 0
      ? h("p.padded.muted", null, "No results yet.")
      : [
          h("div.padded", null, figures(places)),
          table(raced, ({ title }) => ({ "data-key": title }), [
            ["Race", "fill wrapping", ({ title }) => title],
            ["Place", "number", ({ score }) => (score.laps && score.place) || unknown],
            ["Result", "number", ({ score }) => h("strong", null, run(score))],
            ["", "number", ({ score, title }) => lapsButton(score, entry, title)],
          ]),
        ],
  );
}

/**
 * @param {Score} score
 * @param {MeetingEntry} entry
 * @param {string} title
 */
function lapsButton(score, entry, title) {
  const open = async () => {
    /** @type {Race} */
    const race = await request("GET", `races/${score.race}`);
    const row = race.rows.find((row) => row.entry_id === entry.id);
    if (row) openCar(race.id, row);
    else location.hash = `results/${race.id}`;
  };
  return h("button.small", { "aria-label": `Laps of ${title}`, onclick: () => attempt(open) }, "Laps");
}
