// The day's changes. Each is shown with all that it would do, before it is made.

import { request } from "../../lib/api.js";
import { attempt, field, form, openDialog, selectField, sentenceList, submitRow } from "../../lib/dialog.js";
import { h } from "../../lib/dom.js";
import { worded } from "../../lib/sport.js";
import { memberNames } from "../naming.js";
import { entriesOf } from "./driver-day.js";
import { formatForm } from "./format-form.js";
import { hasFinals, racesOf, toRun, upTo } from "./state.js";

/** @import {Child} from "../../lib/dom.js" */
/** @import {Formats, Meeting, MeetingClass, MeetingEntry} from "../../lib/meeting-types.js" */
/** @import {Value} from "../../lib/dialog.js" */
/** @typedef {[title: string, hint: string, open: () => unknown]} Option */
/** @typedef {{entry?: number, [field: string]: unknown}} Change */

/**
 * Returns a change with the id that its entry has now, since each sign-on numbers the entries again.
 * @param {Meeting} meeting as it was when the entry was chosen
 * @param {Change} change
 */
async function withCurrentEntry(meeting, change) {
  const allEntries = (/** @type {Meeting} */ { classes }) => classes.flatMap((group) => group.entries);
  const chosen = allEntries(meeting).find((entry) => entry.id === change.entry);
  if (!meeting.sign_on || !chosen) return change;
  const entries = allEntries(await request("GET", `meetings/${meeting.id}`));
  const current = entries.find((entry) => entry.name === chosen.name && entry.class === chosen.class);
  if (!current) throw new Error(`${chosen.name} is no longer signed on`);
  return { ...change, entry: current.id };
}

/**
 * Shows what a change would do, and makes it once that is confirmed.
 * @param {Meeting} meeting
 * @param {Change} asked
 */
export async function preview(meeting, asked) {
  const { id } = meeting;
  let change = asked;
  /** @type {() => Promise<{effects: string[], revision: string}>} */
  const look = async () => {
    change = await withCurrentEntry(meeting, asked);
    return request("POST", `meetings/${id}/preview`, change);
  };
  let seen = await look();
  const confirm = async () => {
    const earlier = seen;
    seen = await look();
    if (String(seen.effects) !== String(earlier.effects))
      throw new Error("the meeting has moved on: this is what the change would do now");
    await request("POST", `meetings/${id}/changes`, { ...change, revision: seen.revision });
  };
  openDialog("Make this change?", () => {
    const [what, ...effects] = seen.effects;
    return form(
      confirm,
      h("p", null, h("strong", null, what)),
      effects.length > 0 ? sentenceList(effects) : h("p", null, worded`No driver moves, and no ranking changes.`),
      h("p.muted", null, "Every race that has been run is kept."),
      submitRow("Make the change"),
    );
  });
}

/**
 * Asks for a change's particulars, and goes on to its preview.
 * @param {Meeting} meeting
 * @param {string} title
 * @param {(value: Value, initial: Value) => Change} change
 * @param {() => Child} fields
 */
function askFor(meeting, title, change, fields) {
  openDialog(title, () =>
    form((value, initial) => preview(meeting, change(value, initial)), fields(), submitRow("Preview")),
  );
}

/**
 * @param {string} title
 * @param {(Option | false)[]} options
 */
function menu(title, options) {
  const button = (/** @type {Option} */ [label, hint, open]) =>
    h(
      "button.choice",
      { onclick: () => attempt(async () => open()) },
      h("strong", null, label),
      h("span.muted", null, hint),
    );
  openDialog(title, () => h("div.menu", null, options.filter((option) => option !== false).map(button)));
}

/** @param {string} text */
function transpondersIn(text) {
  return text.split(/[\s,;+]+/).filter(Boolean);
}

/** @param {string[]} [value] */
function transponderField(value) {
  return field(
    "Transponder",
    { name: "transponders", value: value?.join(", "), autofocus: Boolean(value) },
    "A spare goes after a comma.",
  );
}

/**
 * @param {Meeting} meeting
 * @param {string[][]} [more] further choices, which come first
 */
function classField({ classes }, more = []) {
  return selectField("Class", "class", [...more, ...classes.map(({ name }) => [name, name])]);
}

/** @param {Meeting} meeting */
export function lateEntry(meeting) {
  askFor(
    meeting,
    "Late entry",
    (value) => ({
      action: "enter",
      name: value("name"),
      class: value("new_class") || value("class"),
      transponders: transpondersIn(value("transponders")),
    }),
    () => [
      field(
        "Name",
        { name: "name", list: "members", required: true, autofocus: true },
        "A member brings their own transponder.",
      ),
      memberNames(),
      transponderField(),
      h("div.fields", null, classField(meeting), field("Or a new class", { name: "new_class" })),
    ],
  );
}

/**
 * @param {Meeting} meeting
 * @param {MeetingClass} group
 * @param {MeetingEntry} entry
 */
export function changeEntry(meeting, group, entry) {
  const racing = !entry.withdrawn && !entry.disqualified;
  const act = (/** @type {string} */ action) => () => preview(meeting, { action, entry: entry.id });
  menu(`${entry.name}, ${group.name}`, [
    racing && ["Transponder", "Borrow one, for a race or for the day", () => lend(meeting, group, entry)],
    racing && ["Move", "To another heat or final, or another place on its grid", () => move(meeting, group, entry)],
    ["Rename", "In all classes, for the rankings and the races to come", () => rename(meeting, entry)],
    racing
      ? ["Withdraw", "Races no more, and keeps the results so far", act("withdraw")]
      : ["Reinstate", "Races again from the next heat", act("reinstate")],
    !entry.disqualified && ["Disqualify", "Races no more, and is placed last for the day", act("disqualify")],
  ]);
}

/**
 * @param {Meeting} meeting
 * @param {MeetingClass} group
 * @param {MeetingEntry} entry
 */
function lend(meeting, group, { id, name, transponders }) {
  const races = racesOf(meeting, group).filter((race) => toRun(race) && race.grid.some((seat) => seat.entry === id));
  const otherClasses = entriesOf(meeting, name)
    .filter((entry) => entry.id !== id && !entry.withdrawn && !entry.disqualified)
    .map((entry) => entry.class);
  askFor(
    meeting,
    `Transponder of ${name}`,
    (value) => ({
      action: "transponder",
      entry: id,
      race: value("race"),
      all_classes: value("classes") === "all",
      transponders: transpondersIn(value("transponders")),
    }),
    () => [
      transponderField(transponders),
      selectField("For", "race", [
        ["", "The rest of the day"],
        ...races.map((race) => [race.key, `${race.name} only`]),
      ]),
      otherClasses.length > 0 &&
        h(
          "div.if-all-day",
          null,
          selectField(`${name} is also in ${otherClasses.join(" and ")}`, "classes", [
            ["one", `Change it in ${group.name} only`],
            ["all", "Change it in all their classes"],
          ]),
        ),
    ],
  );
}

/**
 * @param {Meeting} meeting
 * @param {MeetingClass} group
 * @param {MeetingEntry} entry
 */
function move(meeting, { qualified, heats, finals, format }, { id, name }) {
  const toHeats = [...upTo(heats.length).map((n) => [`${n}`, `Heat ${n}`]), [`${heats.length + 1}`, "A new heat"]];
  const toFinals = format.bracket ? [] : finals.map((final) => [final.name.split(" ")[0], final.name]);
  /** @param {string} to */
  const place = (to) => (Number(to) ? { heat: Number(to) } : { final: to });
  askFor(
    meeting,
    `Move ${name}`,
    (value) => ({ action: "move", entry: id, position: Number(value("position")), ...place(value("to")) }),
    () =>
      h(
        "div.fields",
        null,
        selectField("To", "to", qualified && toFinals.length > 0 ? toFinals : toHeats),
        field("Place on the grid", { name: "position", type: "number", min: 1, placeholder: "Last" }),
      ),
  );
}

/**
 * @param {Meeting} meeting
 * @param {MeetingEntry} [entry] without one, the meeting itself
 */
function rename(meeting, entry) {
  const { name } = entry ?? meeting;
  askFor(
    meeting,
    `Rename ${name}`,
    (value) => ({ action: "rename", entry: entry?.id, name: value("name") }),
    () => field("Name", { name: "name", value: name, required: true, autofocus: true }),
  );
}

/** @param {Meeting} meeting */
export function changeMeeting(meeting) {
  const { races, classes } = meeting;
  const begun = races.some(({ state }) => state === "running" || state === "finished");
  menu("Change the meeting", [
    ["Late entry", "Joins the smallest heat that has yet to run", () => lateEntry(meeting)],
    races.some(toRun) && ["Cancel a round", "Or the rest of the day, as for rain", () => cancel(meeting, "cancel")],
    races.some(({ state }) => state === "cancelled") && [
      "Restore a round",
      "Put back what was cancelled",
      () => cancel(meeting, "restore"),
    ],
    classes.some(({ qualified }) => !qualified) && [
      "Fill the heats again",
      "In qualifying order so far",
      () => onClass(meeting, "reseed", "Fill the heats again"),
    ],
    classes.some((group) => group.qualified && !group.finished && hasFinals(group)) && [
      "Draw the finals",
      "Fix their grids from qualifying as it stands",
      () => onClass(meeting, "draw", "Draw the finals"),
    ],
    ...classes.map(
      (group) =>
        /** @type {Option} */ ([
          `Format of ${group.name}`,
          "Rounds, how many count, finals, race times",
          () => changeFormat(meeting, group),
        ]),
    ),
    ["Timer", "Go on to the next race without a press", () => setTimer(meeting)],
    ["Rename", "Give the meeting another name", () => rename(meeting)],
    !begun && ["Delete", "Only until its first race has started", () => remove(meeting)],
  ]);
}

/**
 * @param {Meeting} meeting
 * @param {string} action
 * @param {string} title
 */
function onClass(meeting, action, title) {
  askFor(
    meeting,
    title,
    (value) => ({ action, class: value("class") }),
    () => classField(meeting, [["", "All classes"]]),
  );
}

/**
 * @param {Meeting} meeting
 * @param {"cancel" | "restore"} action
 */
function cancel(meeting, action) {
  const races = meeting.races.filter((race) => (action === "cancel" ? toRun(race) : race.state === "cancelled"));
  const rounds = [...new Set(races.flatMap(({ round }) => round ?? []))].map((round) => [`${round}`, `Round ${round}`]);
  const what = [...rounds, ["", "The rest of the day"], ...races.map((race) => [race.key, `Only ${race.name}`])];
  /** @param {string} chosen */
  const scope = (chosen) => (Number(chosen) ? { round: Number(chosen) } : { race: chosen });
  askFor(
    meeting,
    action === "cancel" ? "Cancel" : "Restore",
    (value) => ({ action, class: value("class"), ...scope(value("what")) }),
    () => h("div.fields", null, selectField("What", "what", what), classField(meeting, [["", "All classes"]])),
  );
}

/**
 * @param {Meeting} meeting
 * @param {MeetingClass} group
 */
async function changeFormat(meeting, group) {
  /** @type {Formats} */
  const { brackets } = await request("GET", "formats");
  const fields = formatForm(group.format, brackets, true);
  askFor(
    meeting,
    `Format of ${group.name}`,
    (value, initial) => ({ action: "format", class: group.name, format: fields.read(value, initial) }),
    () => fields.draw("format"),
  );
}

/**
 * The timer moves nobody, so it needs no preview.
 * @param {number} id the meeting's
 * @param {Meeting["timer"]} [timer] without one, it is turned off
 */
export function saveTimer(id, timer) {
  return request("POST", `meetings/${id}/changes`, { action: "timer", timer });
}

/** @param {Meeting} meeting */
function setTimer({ id, timer, stopped_timer }) {
  const offered = stopped_timer ?? timer;
  /**
   * @param {string} label
   * @param {keyof Meeting["timer"]} name
   * @param {string} hint
   */
  const seconds = (label, name, hint) =>
    field(
      label,
      { name, type: "number", min: 0, step: "any", value: offered[name] || "", placeholder: "By hand" },
      hint,
    );
  openDialog("Timer", () =>
    form(
      (value) => saveTimer(id, { next_s: Number(value("next_s")), start_s: Number(value("start_s")) }),
      seconds("Set up the next race after (s)", "next_s", "From the end of a race. Leave time to read its result."),
      seconds(
        "Start it after (s)",
        "start_s",
        worded`From when it is set up. Leave time for drivers and marshals to get there.`,
      ),
      submitRow(stopped_timer ? "Start the timer" : "Save"),
    ),
  );
}

/** @param {Meeting} meeting */
function remove({ id, name }) {
  const submit = async () => {
    await request("DELETE", `meetings/${id}`);
    location.hash = "meetings";
  };
  openDialog(`Delete ${name}?`, () =>
    form(submit, h("p", null, "Its entries and its running order are removed."), submitRow("Delete")),
  );
}
