// Where the meeting stands, the one button that moves it on, and the voice that calls it.

import { inControl, request } from "../../lib/api.js";
import { call, dropCalls } from "../../lib/calls.js";
import { ask, onSingleClick, openDialog } from "../../lib/dialog.js";
import { h } from "../../lib/dom.js";
import { clock } from "../../lib/format.js";
import { icon } from "../../lib/icons.js";
import { live, secondsSince } from "../../lib/live.js";
import { redrawIn } from "../../lib/redraw.js";
import { worded } from "../../lib/sport.js";
import { badge } from "../../lib/widgets.js";
import { announces, audible } from "../announcer.js";
import { lossOfWaitingRace } from "../corrections.js";
import { spokenName } from "../race-calls.js";
import { saveTimer } from "./changes.js";
import { driversOf, fetchedMeeting } from "./state.js";

/** @import {MeetingNow, PlannedRace} from "../../lib/meeting-types.js" */

export function raceUnderWay() {
  return Boolean(live.standings?.start) && live.standings?.state !== "finished";
}

/**
 * Sets up a race of a meeting, and shows it.
 * @param {number} id the meeting's
 * @param {string} [race] its key, if it is not the next
 */
export function setUp(id, race) {
  return onSingleClick(async () => {
    const isOnTheGrid = live.meeting?.id === id && live.meeting.current?.state === "ready" && !race;
    const loss = !isOnTheGrid && lossOfWaitingRace();
    if (loss) await ask("Replace it", loss);
    await request("POST", `meetings/${id}/next`, { race });
    location.hash = "race";
  });
}

/** @param {number} id the meeting's */
export function nextRaceButton(id) {
  return h("button.primary", { "data-key": "next", onclick: setUp(id) }, icon("next"), "Next race");
}

/** Shows under a race what the meeting needs next: its marshals while it waits, and then the race after it. */
export function nextUp() {
  const now = live.meeting;
  if (!now || (now.finished && !now.current)) return null;
  const ready = now.current?.state === "ready" ? now.current : undefined;
  const [next] = now.coming;
  const link = h("a", { href: `#meeting/${now.id}${now.finished ? "/results" : ""}` }, now.name);
  return h(
    "section.card.next-up.screen-only",
    { "data-key": "next-up" },
    h(
      "div",
      null,
      h("p.muted", null, link),
      h(
        "h2",
        null,
        ready
          ? `On the grid: ${ready.name}`
          : next
            ? `Next: ${next.name}`
            : now.finished
              ? "All races have been run"
              : now.current
                ? "This is the last race"
                : "Sign-on is open",
      ),
      names(ready ?? next, !ready),
      inControl() && warnings(now, ready),
    ),
    h(
      "div.actions",
      null,
      timerControls(now),
      inControl() && ready && h("button", { onclick: () => callToTheGrid(ready) }, icon("speech"), "Call again"),
      inControl() && !ready && next && !raceUnderWay() && nextRaceButton(now.id),
    ),
  );
}

/** On a phone, more names than this would push the result off the screen. */
const mostOnAPhone = 6;

/**
 * @param {PlannedRace | undefined} race
 * @param {boolean} withDrivers
 */
function names(race, withDrivers) {
  if (!race) return null;
  const drivers = withDrivers ? driversOf(race) : [];
  const lists = () => [
    withDrivers && h("p", null, drivers.join(", ")),
    race.marshals && h("p", null, h("span.muted", null, "Marshals: "), race.marshals.join(", ")),
  ];
  if (drivers.length + (race.marshals?.length ?? 0) <= mostOnAPhone) return lists();
  const label = withDrivers ? worded`Drivers and marshals` : "Marshals";
  return [
    h("div.medium", null, lists()),
    h("button.small.on-phone", { onclick: () => openDialog(race.name, lists) }, label),
  ];
}

/**
 * Race control spends the day on this view, so it must learn here that a grid is out of date.
 * @param {MeetingNow} now
 * @param {PlannedRace} [ready]
 */
function warnings({ id }, ready) {
  const onGrid = live.standings?.id === ready?.race ? live.standings?.rules.entries : undefined;
  const stale = onGrid && String(onGrid.map((entry) => entry.id)) !== String(ready?.grid.map((seat) => seat.entry));
  const [first, ...others] = fetchedMeeting(id).answer?.warnings ?? [];
  if (stale) {
    const again = h("button.small", { onclick: setUp(id) }, "Use the meeting's grid");
    return h(
      "p.note.warning.heading",
      null,
      `The meeting now has this grid: ${ready && driversOf(ready).join(", ")}.`,
      again,
    );
  }
  return (
    first &&
    h(
      "p.note.warning",
      null,
      first.text,
      " ",
      h("a", { href: `#meeting/${id}` }, others.length > 0 ? `And ${others.length} more` : "See the meeting"),
    )
  );
}

/** A countdown is drawn this often, so that it skips no second. */
const countdownMs = 250;

/** Shows what the current meeting's timer will do next, and when. */
export function timerCountdown() {
  const timer = live.meeting?.timer;
  if (!timer) return null;
  redrawIn(countdownMs);
  const left = clock(Math.ceil(-secondsSince(timer.due)));
  return badge("warning", `${timer.step === "next" ? "Next race" : "Starts"} in ${left}`);
}

/** @param {MeetingNow} now */
export function timerControls({ id, timer, finished }) {
  if (!inControl() || finished) return timerCountdown();
  const stopped = fetchedMeeting(id).answer?.stopped_timer;
  const onclick = onSingleClick(() => saveTimer(id, timer ? undefined : stopped));
  return [
    timerCountdown(),
    (timer || stopped) && h("button", { "data-key": "timer", onclick }, timer ? "Stop the timer" : "Start the timer"),
  ];
}

/** @param {PlannedRace} race */
function callToTheGrid(race) {
  const drivers = race.grid.map(({ name = "", channel }) => spokenName(name) + (channel ? ` on ${channel}` : ""));
  dropCalls("grid");
  call("grid", `Next race: ${race.name}.`);
  call("grid", worded`Drivers: ${drivers.join(", ")}.`);
  if (race.marshals) call("grid", `Marshals: ${race.marshals.map((name) => spokenName(name)).join(", ")}.`);
}

/** The race that was on the grid when the meeting was last looked at. @type {string | undefined} */
let called;

/** Calls a race's drivers and marshals as it is set up. It must be called several times a second. */
export function announceMeeting() {
  if (live.meeting === undefined) return;
  const race = live.meeting?.current;
  const name = `${race?.key} ${race?.race}`;
  // A page that has only just been opened has no news.
  const isNews = called !== undefined && called !== name;
  if (isNews && race?.state === "ready" && audible() && announces("grid")) callToTheGrid(race);
  called = name;
}
