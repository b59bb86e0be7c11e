// What this device sounds and says: the tones of a race, the announcer's calls, a glider's finish and the disk alarm.

import { inControl } from "../lib/api.js";
import { call, speakNext } from "../lib/calls.js";
import { form, openDialog, selectField, submitRow, tickField, toast } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { driverName } from "../lib/format.js";
import { live, secondsSince } from "../lib/live.js";
import { underRedFlag } from "../lib/race-clock.js";
import { redraw } from "../lib/redraw.js";
import { recall, remember } from "../lib/saved.js";
import { canSpeak, tone } from "../lib/sound.js";
import { worded } from "../lib/sport.js";
import { calledCar, staggered } from "./grid.js";
import { boardCalls, clockCalls, knownMembers, raceCalls, spokenName } from "./race-calls.js";
import { newFinishes } from "./task.js";

/** @import {Board} from "../lib/club-types.js" */
/** @import {Race} from "../lib/types.js" */
/** @import {Call} from "./race-calls.js" */

const thisTab = String(Math.random());
const everyone = "*";
const alarmEveryMs = 10_000;

/** The kinds of call that can be switched off, with their labels. */
const switchable = {
  start: "The time to the start",
  time: "The time left",
  leader: "A new leader",
  record: "A lap record",
  result: "The result",
  grid: "Who is in a meeting's next race",
};

/** The race and the board as they were last announced. @type {{race?: Race | null, board?: Board}} */
let before = {};
let lastBeep = "";
let lastCall = "";
let lastAlarmMs = -alarmEveryMs;

/** Returns the kinds of call that have been switched on here, or nothing if nobody has chosen yet. */
function chosenCalls() {
  return recall("calls") ? recall("calls").split(",").filter(Boolean) : undefined;
}

export function speaking() {
  return recall("speech") !== "" || Boolean(chosenCalls()?.length);
}

/** Until somebody chooses, only a meeting's next race is called. @param {string} kind */
export function announces(kind) {
  return !(kind in switchable) || (chosenCalls() ?? ["grid"]).includes(kind);
}

/** A member's laps are chosen by name, whatever they drive, and a guest's by transponder. @param {{name?: string, car?: string}} whose */
function choiceOf({ name, car = "" }) {
  return name ? `name:${name}` : car;
}

/** @param {{name?: string, car?: string}} whose */
export function hearsLapsOf(whose) {
  return speaking() && [choiceOf(whose), whose.car].includes(recall("speech"));
}

/** @param {{name?: string, car?: string}} whose */
export function toggleLapsOf(whose) {
  remember("speech", hearsLapsOf(whose) ? "" : choiceOf(whose));
  if (hearsLapsOf(whose)) call("now", "Lap times are on");
  redraw();
}

/** Makes this the one tab of the browser that sounds. */
export function takeTheFloor() {
  remember("sounding", thisTab);
}

/** Reports whether this page makes any sound, and so must stay live while it is hidden. */
export function audible() {
  return (speaking() || inControl()) && recall("sounding") === thisTab;
}

/** Sounds whatever has become due. It must be called several times a second. */
export function announce() {
  const { standings: race, board } = live;
  const ofTheClock = clockCalls();
  if (audible()) {
    if (speaking() || live.meeting) knownMembers();
    ofTheClock.forEach(offer);
    if (race?.start) soundRace(race, race.start);
    if (before.board && board && before.board !== board) boardCalls(before.board, board).forEach(offer);
    speakNext();
  }
  before = { race, board };
  for (const words of newFinishes()) {
    toast(words);
    if (audible()) tone(660, 0.6);
    if (audible() && speaking()) call("record", words);
  }
  if (audible() && inControl() && live.alarms?.disk && performance.now() > lastAlarmMs + alarmEveryMs) {
    lastAlarmMs = performance.now();
    for (const delay of [0, 0.3, 0.6]) tone(220, 0.2, delay);
  }
}

/** Makes a call if this device is set to. @param {Call} news */
function offer({ kind, words, of }) {
  if (!of) {
    if (announces(kind)) call(kind, words);
  } else if (recall("speech") === everyone) call(kind, `${spokenName(of.name, of.car)}, ${words}`);
  else if (hearsLapsOf(of)) call(kind, words);
}

/**
 * @param {Race} race
 * @param {string} start
 */
function soundRace(race, start) {
  countDown(race, start);
  callToStart(race);
  const earlier = before.race;
  if (earlier?.id !== race.id || earlier === race) return;
  if (earlier.state === "running" && race.state !== "running") tone(660, 1.2);
  if (underRedFlag(earlier) && !underRedFlag(race) && race.state !== "finished") tone(880, 0.9);
  raceCalls(earlier, race).forEach(offer);
}

/**
 * Books each of the last beeps ahead on the audio clock, since timers are late.
 * @param {Race} race
 * @param {string} start
 */
function countDown(race, start) {
  const left = -secondsSince(start);
  const second = Math.max(0, Math.floor(left));
  const beep = `${start} ${second}`;
  if (race.state === "finished" || left > 4 || left < -0.5 || beep === lastBeep) return;
  if (second === 0 && (race.start_hidden || staggered(race))) return;
  lastBeep = beep;
  tone(second ? 440 : 880, second ? 0.15 : 0.9, Math.max(0, left - second));
}

/**
 * Calls each car of a staggered start when its turn comes. The tone is short, so that the name is heard.
 * @param {Race} race
 */
function callToStart(race) {
  const row = calledCar(race);
  const turn = `${race.start} ${row?.grid}`;
  if (!row || turn === lastCall) return;
  lastCall = turn;
  tone(880, 0.15);
  call("now", spokenName(row.driver, row.car));
}

export function chooseSpeech() {
  const racing = (live.standings?.rows ?? []).map((row) => [
    choiceOf({ name: row.driver, car: row.car }),
    driverName(row),
  ]);
  const practising = (live.board?.drivers ?? []).map((row) => [choiceOf(row), row.name || row.car]);
  const selected = recall("speech") || (chosenCalls() ? "" : everyone);
  const choices = new Map([
    [selected, selected.replace(/^name:/, "")],
    [everyone, worded`Every driver`],
    .../** @type {[string, string][]} */ ([...racing, ...practising]),
    ["", "Nobody"],
  ]);
  const ticked = chosenCalls() ?? (inControl() ? Object.keys(switchable) : []);
  /** @param {(name: string) => string} value */
  const save = async (value) => {
    remember("speech", value("whose"));
    remember("calls", `,${Object.keys(switchable).filter(value)}`); // the comma tells no calls from no choice
    if (speaking()) call("now", value("whose") ? "Lap times are on" : "The announcer is on");
  };
  openDialog("Announcer", () =>
    form(
      save,
      !canSpeak && h("p.note.warning", null, "This browser cannot speak. It will sound only the start and the flag."),
      selectField("Speak the laps of", "whose", [...choices], selected),
      Object.entries(switchable).map(([kind, label]) => tickField(label, kind, ticked.includes(kind))),
      h("p.muted", null, "On this device only, together with the tones for the start and the flag."),
      submitRow("Save"),
    ),
  );
}
