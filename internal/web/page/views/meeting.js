// One meeting: the current one at #meeting, and any at #meeting/ID/SECTION.

import { inControl } from "../lib/api.js";
import { attempt } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { count, dateAndTime, sentence } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { live } from "../lib/live.js";
import { worded } from "../lib/sport.js";
import { empty, heading } from "../lib/widgets.js";
import { changeMeeting, lateEntry, preview } from "../parts/meeting/changes.js";
import { offerDownloads } from "../parts/meeting/downloads.js";
import { newMeetingButton } from "../parts/meeting/new-meeting.js";
import { nextRaceButton, raceUnderWay, timerControls } from "../parts/meeting/next-up.js";
import { finalCards, overallCard, qualifyingCard } from "../parts/meeting/rankings.js";
import { entriesCard, heatCards, runningOrder } from "../parts/meeting/running-order.js";
import { fetchedMeeting, toRun, upTo } from "../parts/meeting/state.js";
import { signOn } from "../parts/sign-on.js";

/** @import {Child} from "../lib/dom.js" */
/** @import {Meeting, MeetingClass} from "../lib/meeting-types.js" */
/** @import {View} from "../lib/types.js" */

/** @type {View} */
export const meetingView = { title: "Meeting", icon: "meeting", draw };

/** @type {[key: string, section: {title: string, draw: (meeting: Meeting, argument: string) => Child}][]} */
const sections = [
  ["order", { title: "Running order", draw: runningOrder }],
  ["sign-on", { title: "Sign-on", draw: signOn }],
  [
    "entries",
    {
      title: "Entries",
      draw: (meeting) =>
        h(
          "div.sheets",
          null,
          meeting.classes.map((group) => entriesCard(meeting, group)),
        ),
    },
  ],
  ["heats", { title: "Heats", draw: heats }],
  ["qualifying", { title: "Qualifying", draw: (meeting) => byClass(meeting, "Qualifying", qualifyingCard) }],
  ["finals", { title: "Finals", draw: (meeting) => byClass(meeting, "Finals", (group) => finalCards(meeting, group)) }],
  ["results", { title: "Overall", draw: (meeting) => byClass(meeting, "Overall", overallCard) }],
];

/**
 * @param {number} _width
 * @param {string} argument
 */
function draw(_width, argument) {
  const [asked, name = "order", rest = ""] = argument.split("/");
  const id = Number(asked) || live.meeting?.id;
  if (!id) return live.meeting === null && noMeeting();
  const { answer: meeting, error } = fetchedMeeting(id);
  if (!meeting)
    return error
      ? empty("warning", "Cannot show this meeting", sentence(error), allMeetings())
      : h("p.muted", null, "Loading…");
  const offered = new Map(sections.filter(([key]) => key !== "sign-on" || (meeting.sign_on && inControl())));
  const section = offered.get(meeting.classes.length > 0 ? name : "sign-on") ?? sections[0][1];
  const links = [...offered].map(([key, each]) =>
    h("a.button", { href: `#meeting/${id}/${key}`, "aria-current": each === section && "page" }, each.title),
  );
  const cars = meeting.classes.reduce((sum, group) => sum + group.entries.length, 0);
  const run = meeting.races.filter(({ state }) => state === "finished").length;
  const facts = [
    h("strong.print-only", null, `${section.title} · `),
    `${dateAndTime(meeting.created)} · ${count(cars, worded`car`)} · ${run} of ${count(meeting.races.length, "race")} run`,
  ];
  return [
    heading(
      meeting.name,
      facts,
      live.meeting && id === live.meeting.id && timerControls(live.meeting),
      allMeetings(),
      id === live.meeting?.id &&
        !inControl() &&
        h("a.button", { "data-key": "me", href: "#me" }, icon("drivers"), "My races"),
      h("button", { "data-key": "download", onclick: () => offerDownloads(meeting) }, icon("download"), "Download"),
      h("button.medium", { "data-key": "print", onclick: () => print() }, icon("print"), "Print"),
      inControl() && controls(meeting),
    ),
    h("div.actions.sections", { "data-key": "sections" }, links),
    inControl() && notCurrent(meeting),
    inControl() && warnings(meeting),
    section.draw(meeting, rest),
  ];
}

/** @param {Meeting} meeting */
function notCurrent({ id, finished }) {
  const current = live.meeting;
  if (!current || current.id === id || finished) return null;
  const words = `Spectators and the projector see ${current.name}. This meeting takes its place when you set up one of its races.`;
  return h("p.note.screen-only", { "data-key": "not-current" }, words);
}

function noMeeting() {
  const advice = inControl()
    ? worded`A meeting turns the drivers who have come into heats, qualifying and finals, and keeps the rankings as the day goes on.`
    : "The running order and the rankings appear here once race control has made one.";
  return empty("meeting", "No meeting yet", advice, inControl() && newMeetingButton());
}

function allMeetings() {
  return h("a.button", { href: "#meetings" }, "All meetings");
}

/** @param {Meeting} meeting */
function controls(meeting) {
  return [
    !meeting.finished &&
      meeting.classes.length > 0 &&
      h("button", { "data-key": "enter", onclick: () => lateEntry(meeting) }, icon("add"), "Late entry"),
    h("button", { "data-key": "change", onclick: () => changeMeeting(meeting) }, "Change…"),
    meeting.next && !raceUnderWay() && nextRaceButton(meeting.id),
  ];
}

/** @param {Meeting} meeting */
function warnings(meeting) {
  /** @param {string} group */
  const redraw = (group) =>
    h(
      "button.small",
      { onclick: () => attempt(() => preview(meeting, { action: "draw", class: group })) },
      "Preview a new draw",
    );
  return meeting.warnings.map((w) =>
    h(
      "div.note.warning.heading.screen-only",
      { "data-key": w.text },
      h("span", null, w.text),
      w.redraw && redraw(w.redraw),
    ),
  );
}

/**
 * On paper each class has its own sheet, to be pinned up.
 * @param {Meeting} meeting
 * @param {string} title
 * @param {(group: MeetingClass) => Child} content
 */
function byClass(meeting, title, content) {
  const filled = meeting.classes.map((group) => ({ group, child: content(group) })).filter(({ child }) => child);
  return filled.map(({ group, child }, i) =>
    h(
      "div.stack.class-sheet",
      { "data-key": group.name, class: i > 0 && "new-page" },
      i > 0 && h("p.print-only.muted", null, `${meeting.name} · ${title}`),
      child,
    ),
  );
}

/**
 * @param {Meeting} meeting
 * @param {string} asked a round, or nothing for the one that is under way
 */
function heats(meeting, asked) {
  const rounds = Math.max(...meeting.classes.map(({ format }) => format.rounds));
  if (rounds === 0) return h("p.note", null, "This meeting has no qualifying.");
  const round =
    Number(asked) ||
    meeting.races.find((race) => race.round && (toRun(race) || race.state === "running"))?.round ||
    rounds;
  const links = upTo(rounds).map((n) =>
    h(
      "a.button.small",
      { href: `#meeting/${meeting.id}/heats/${n}`, "aria-current": n === round && "page" },
      `Round ${n}`,
    ),
  );
  return [
    rounds > 1 && h("div.actions.sections", { "data-key": "rounds" }, links),
    byClass(meeting, "Heats", (group) => heatCards(meeting, group, round)),
  ];
}
