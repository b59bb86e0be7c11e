// What the page says aloud: lap times, the start, the flag, a glider's finish and the disk alarm.

import { inControl } from "../lib/api.js";
import { form, openDialog, submitRow, toast } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { driverName } from "../lib/format.js";
import { live, secondsSince } from "../lib/live.js";
import { recall, remember } from "../lib/saved.js";
import { canSpeak, say, sayNow, tone } from "../lib/sound.js";
import { worded } from "../lib/sport.js";
import { calledCar, staggered } from "./grid.js";
import { newFinishes } from "./task.js";

/** @import {Race, Row} from "../lib/types.js" */

const thisTab = String(Math.random());
const everyone = "*";
/** An older lap came with a catching up or a correction, and is not news. */
const newsForS = 5;
const alarmEveryMs = 10_000;

/** The race as it was last announced. @type {Race | null | undefined} */
let before;
let lastBeep = "";
let lastCall = "";
let lastAlarmMs = -alarmEveryMs;

export function speaking() {
  return recall("speech") !== "";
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
  const race = live.standings;
  if (audible() && race?.start) {
    countDown(race, race.start);
    callToStart(race);
    if (before?.id === race.id) announceChanges(before, race, race.start);
  }
  before = race;
  for (const call of newFinishes()) {
    toast(call);
    if (audible()) tone(660, 0.6);
    if (audible() && speaking()) say(call);
  }
  if (audible() && inControl() && live.alarms?.disk && performance.now() > lastAlarmMs + alarmEveryMs) {
    lastAlarmMs = performance.now();
    for (const delay of [0, 0.3, 0.6]) tone(220, 0.2, delay);
  }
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
  const call = `${race.start} ${row?.grid}`;
  if (!row || call === lastCall) return;
  lastCall = call;
  tone(880, 0.15);
  sayNow(spokenName(row));
}

/**
 * @param {Race} earlier
 * @param {Race} race
 * @param {string} start
 */
function announceChanges(earlier, race, start) {
  if (earlier.state === "running" && race.state !== "running") tone(660, 1.2);
  const wanted = recall("speech");
  for (const row of race.rows) {
    const lap = row.laps.at(-1);
    const spokenAtS = earlier.rows.find(({ car }) => car === row.car)?.laps.at(-1)?.at_s ?? 0;
    if (!lap || lap.at_s <= spokenAtS || secondsSince(start) - lap.at_s > newsForS) continue;
    if (wanted === everyone) say(`${spokenName(row)}, ${spokenLap(row)}`);
    if (wanted === row.car) say(spokenLap(row));
  }
}

/**
 * A nameless transponder goes by its last digits, not as some millions.
 * @param {Row} row
 */
function spokenName(row) {
  return row.driver || [...row.car.slice(-3)].join(" ");
}

/** @param {Row} row */
function spokenLap({ last_s = 0, best_s, laps, finished }) {
  const hundredths = Math.round(last_s * 100);
  const minutes = Math.floor(hundredths / 6000);
  const time = `${minutes ? `${minutes} minute${minutes > 1 ? "s" : ""} ` : ""}${((hundredths % 6000) / 100).toFixed(2)}`;
  if (finished) return `${time}, finished`;
  return last_s === best_s && laps[0].number > 2 ? `${time}, best` : time;
}

export function chooseSpeech() {
  const rows = live.standings?.rows ?? [];
  const choices = [[everyone, worded`Every driver`], ...rows.map((row) => [row.car, driverName(row)]), ["", "Nobody"]];
  const selected = recall("speech") || everyone;
  const options = () => choices.map(([value, label]) => h("option", { value, selected: value === selected }, label));
  /** @param {(name: string) => string} value */
  const save = async (value) => {
    remember("speech", value("whose"));
    if (speaking()) say("Lap times are on");
  };
  openDialog("Spoken lap times", () =>
    form(
      save,
      !canSpeak && h("p.note.warning", null, "This browser cannot speak. It will sound only the start and the flag."),
      h(
        "label.field",
        null,
        h("span", null, "Speak the laps of"),
        h("select", { name: "whose", autofocus: true }, options()),
        h("span.muted", null, "On this device only, together with the tones for the start and the flag."),
      ),
      submitRow("Save"),
    ),
  );
}
