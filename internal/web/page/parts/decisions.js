// A marshal's decisions about whole results and whole races, and every decision in words.

import { attempt, closeDialog, field, form, openDialog, selectField, submitRow } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { driverName, lapTime } from "../lib/format.js";
import { worded } from "../lib/sport.js";
import { carName, corrector, inGridOrder, reasonField, sameTransponder } from "./corrections.js";
import { fetchedMeeting } from "./meeting/state.js";
import { penalty } from "./times.js";
import { withWholeRace } from "./whole-race.js";

/** @import {Correction, Race, Row} from "../lib/types.js" */
/** @import {PlannedRace} from "../lib/meeting-types.js" */

/**
 * Returns who, beyond a race's own entries, a result can be moved to: the others of its class.
 * @param {Race} race
 */
function otherDrivers(race) {
  const meeting = race.meeting ? fetchedMeeting(race.meeting).answer : undefined;
  const group = meeting?.races.find(({ key }) => key === race.key)?.class;
  return meeting?.classes.find(({ name }) => name === group)?.entries ?? [];
}

/**
 * @param {Race} race
 * @param {Row} row
 */
export function disqualify(race, row) {
  openDialog(`Disqualify ${driverName(row)}?`, () =>
    form(
      (value) => corrector(race.id, carName(row))({ action: "disqualify", note: value("note") }),
      h("p", null, worded`The car is placed last in this race. Its laps are kept, and you can reinstate it.`),
      reasonField(true),
      submitRow("Disqualify"),
    ),
  );
}

/**
 * @param {Race} race
 * @param {Row} row an entry's
 */
export function moveResult(race, row) {
  const rivals = inGridOrder(race).filter((other) => other.grid !== row.grid);
  /** @type {() => Map<string, [string, Partial<Correction>]>} */
  const choices = () => {
    const all = new Map();
    for (const other of rivals) {
      all.set(carName(other), [worded`${driverName(other)} (exchange with car ${other.grid})`, { to: carName(other) }]);
    }
    for (const { id, name } of otherDrivers(race)) {
      if (!race.rows.some((other) => other.entry_id === id)) all.set(`${id}`, [name, { name, entry_id: id }]);
    }
    return all;
  };
  /** @param {(name: string) => string} value */
  const submit = (value) => {
    const to = choices().get(value("to"))?.[1] ?? { name: value("name") };
    return corrector(race.id, carName(row))({ action: "move", ...to, note: value("note") });
  };
  openDialog(`Move the result of ${driverName(row)}`, () =>
    form(
      submit,
      selectField(worded`Who drove car ${row.grid}?`, "to", [
        ...[...choices()].map(([value, [label]]) => [value, label]),
        ["", "Someone else"],
      ]),
      h("div.if-someone-else", null, field(worded`Driver's name`, { name: "name" })),
      reasonField(),
      submitRow("Move the result"),
    ),
  );
}

/**
 * Offers the races of the meeting that may have been on the track in place of this one.
 * @param {Race} race
 * @param {PlannedRace[]} others
 */
function relabel(race, others) {
  const heard = (race.strays ?? []).map(({ car }) => car);
  /** @param {PlannedRace} other */
  const heardOf = ({ grid }) =>
    grid.filter(({ transponders }) => transponders?.some((own) => heard.some((car) => sameTransponder(own, car))))
      .length;
  const choices = [...others]
    .sort((a, b) => heardOf(b) - heardOf(a))
    .map((other) => [
      other.key,
      heardOf(other) ? `${other.name} (${heardOf(other)} of ${other.grid.length} heard)` : other.name,
    ]);
  openDialog("Which race was on the track?", () =>
    form(
      (value) => corrector(race.id, "")({ action: "relabel", to: value("to") }),
      selectField(
        "This was",
        "to",
        choices,
        undefined,
        worded`Its drivers get the laps of their transponders, and ${race.rules.name} is still to be run. Earlier decisions about cars are undone.`,
      ),
      submitRow("Preview"),
    ),
  );
}

/**
 * Returns the races that a meeting's race can be mistaken for.
 * @param {Race} race
 */
function racesToRun(race) {
  const meeting = race.meeting && race.start && !race.void ? fetchedMeeting(race.meeting).answer : undefined;
  return meeting?.races.filter(({ state }) => state === "planned" || state === "ready") ?? [];
}

/** It is for a race in which cars are heard that are not entered. @param {Race} race */
export function wrongRaceButton(race) {
  const others = racesToRun(race);
  return others.length > 0 && h("button.small", { onclick: () => relabel(race, others) }, "This was another race…");
}

/** @param {Race} race */
export function changeRaceButton(race) {
  return h("button", { "data-key": "more", onclick: () => changeRace(race) }, "More…");
}

/** @param {Race} race */
function changeRace(race) {
  const correct = corrector(race.id, "");
  /**
   * @param {string} label
   * @param {string} effect
   * @param {() => void} onclick
   */
  const choice = (label, effect, onclick) =>
    h("button.choice", { onclick }, h("strong", null, label), h("span.muted", null, effect));
  const stops = race.state === "finished" ? "" : "The race stops now. ";
  /**
   * @param {"void" | "rerun"} action
   * @param {string} label
   * @param {string} effect
   */
  const setAside = (action, label, effect) => {
    /** @param {(name: string) => string} value */
    const submit = async (value) => {
      await correct({ action, note: value("note") });
      if (action === "rerun") location.hash = "race";
    };
    const content = () => form(submit, h("p", null, stops, effect), reasonField(true), submitRow(label));
    return choice(label, effect, () => openDialog(`${label}: ${race.rules.name}`, content));
  };
  const rename = () =>
    form(
      (value) => correct({ action: "rename", name: value("name") }),
      field("Name", { name: "name", value: race.rules.name, required: true, autofocus: true }),
      submitRow("Rename"),
    );
  const reinstate = () => attempt(() => correct({ action: "reinstate" }).then(closeDialog));
  /** @param {Race} whole */
  const undoChoice = (whole) => {
    const last = lastDecision(whole);
    const row = whole.rows.find(({ car }) => car === last?.car);
    const onclick = () => attempt(() => correct({ action: "undo", ref: last?.id }).then(closeDialog));
    return last && choice("Undo", `${row ? `${driverName(row)}: ` : ""}${inWords(whole, last)}`, onclick);
  };
  openDialog(race.rules.name, () => [
    choice("Rename", "Give this race another name.", () => openDialog("Rename the race", rename)),
    setAside("rerun", "Run again", "This result becomes void, and the race is set up again."),
    race.void
      ? choice("Reinstate", "This result counts again.", reinstate)
      : setAside("void", "Make void", "This result is kept, but counts for nothing."),
    racesToRun(race).length > 0 &&
      choice("This was another race", "The wrong heat or final was on the track.", () =>
        relabel(race, racesToRun(race)),
      ),
    withWholeRace(race.id, undoChoice),
  ]);
}

/**
 * Returns the decision that can be undone, if there is one: the latest about any car.
 * @param {Race} race with its corrections
 */
export function lastDecision(race) {
  return race.corrections?.filter(({ car, undone }) => car && !undone).at(-1);
}

/**
 * Says what a marshal decided, leaving out whose car it was.
 * @param {Race} race with all its laps
 * @param {Correction} c
 * @returns {string}
 */
export function inWords(race, c) {
  const undone = c.action === "undo" && race.corrections?.find(({ id }) => id === c.ref);
  const crossing = race.rows.flatMap(crossingsOf).find(({ ref }) => ref === c.ref);
  const which = crossing ? `the crossing at ${lapTime(crossing.at_s)}` : "a crossing";
  const [own, other] = [c.car, c.to].map((car) => race.rows.find((row) => row.car === car));
  const words = {
    add: `Added a crossing at ${lapTime(c.at_s)}`,
    strike: `Struck ${which}`,
    restore: restoreInWords(race, c, crossing) ?? `Restored ${which}`,
    penalty: `Penalty ${penalty({ penalty_s: c.seconds, penalty_laps: c.laps })}`,
    disqualify: "Disqualified",
    reinstate: c.car ? "Reinstated" : "The race counts again",
    assign: `Transponder ${c.car} counts for ${other ? worded`car ${other.grid}` : "nobody"}`,
    move: other
      ? worded`The drivers of cars ${own?.grid} and ${other.grid} are exchanged`
      : `Result moved to ${c.name}`,
    rename: c.car ? worded`Driver named ${c.name}` : `The race is named ${c.name}`,
    void: "The race is void",
    rerun: "The race is void, and is run again",
    relabel: `This was ${c.name}`,
    red_flag: "Red flag: the clock is stopped",
    resume: "The race is resumed",
    undo: `Undone: ${undone && inWords(race, undone)}`,
  }[c.action];
  return c.note ? `${words} · ${c.note}` : words;
}

/**
 * A restore of a crossing that was never struck settles a doubt about it.
 * @param {Race} race
 * @param {Correction} c
 * @param {import("../lib/types.js").Crossing} [crossing]
 */
function restoreInWords(race, c, crossing) {
  const struck = race.corrections?.some(({ action, ref, id }) => action === "strike" && ref === c.ref && id < c.id);
  if (!crossing || struck) return undefined;
  if (crossing.at_s < 0) return "Counted the jump start as the start";
  if (crossing.lap) return `Accepted the lap that ends at ${lapTime(crossing.at_s)}`;
  return crossing.why ? undefined : `Accepted the late start at ${lapTime(crossing.at_s)}`;
}

/**
 * Returns the crossings of a row: its start, the ends of its laps, and those that do not count.
 * @param {Row} row
 * @returns {import("../lib/types.js").Crossing[]}
 */
export function crossingsOf({ laps, ignored = [], start_ref, start_s, first_ref, first_s }) {
  const ref = start_ref ?? first_ref;
  const start = ref ? [{ ref, at_s: start_s ?? first_s ?? 0 }] : [];
  return [...start, ...laps.map((lap) => ({ ref: lap.ref, at_s: lap.at_s, lap })), ...ignored];
}
