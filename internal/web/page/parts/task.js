// The gliding task: its leaderboard, the ways to set it, and the call of each finish.

import { inControl, request } from "../lib/api.js";
import { attempt, confirmFirst, field, form, openDialog, selectField, submitRow, toast } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { clock, measure, timeOfDay, unknown } from "../lib/format.js";
import { live } from "../lib/live.js";
import { badge, card, table } from "../lib/widgets.js";
import { isSought, searching } from "./aircraft.js";

/** @import {Point} from "../lib/types.js" */

/** The outline of a line is its two ends. @typedef {{name: string, place: Point, outline: Point[]}} TaskPoint */

/**
 * @typedef {object} Task
 * @property {string} name
 * @property {number} distance_m
 * @property {boolean} [area_task]
 * @property {TaskPoint[]} points
 * @property {TaskSettings} settings
 * @property {string} [opens]
 * @property {string[]} [warnings]
 * @property {boolean} [catching_up]
 * @property {Standing[]} standings
 */

/**
 * @typedef {object} TaskSettings
 * @property {number} [number]
 * @property {number} [utc_offset_h]
 * @property {number} [max_start_height_m]
 * @property {number} [max_start_speed_kmh]
 * @property {boolean} [racing]
 * @property {string[]} [handicaps]
 */

/**
 * @typedef {object} Standing
 * @property {string} id
 * @property {string} name
 * @property {string} [registration]
 * @property {string} [competition_number]
 * @property {string} heard
 * @property {number} [position]
 * @property {string} start
 * @property {(string | null)[]} turns
 * @property {string | null} finish
 * @property {string[]} [not_seen]
 * @property {number} distance_m
 * @property {number} [time_s]
 * @property {number | null} speed_kmh
 * @property {number} [handicap]
 * @property {number} [handicapped_distance_m]
 * @property {number} [handicapped_speed_kmh]
 * @property {string[]} [remarks]
 */

/** @param {number} metres */
const km = (metres) => measure(metres / 1000, 1, "km");

/**
 * @param {Task} task
 * @param {(id: string) => string} colour a glider's style on the map
 * @param {{markedID: string, mark: (id: string) => void}} marking of a glider on the map, by a tap on its row
 */
export function leaderboard(task, colour, { markedID, mark }) {
  const { points } = task;
  const standings = task.standings.filter((s) => isSought(s.name, s.registration, s.competition_number, s.id));
  const anyHandicap = task.standings.some((s) => s.handicap);
  const about = [
    km(task.distance_m),
    task.area_task && "Area task",
    task.opens && `Start opens ${task.opens.slice(0, 5)}`,
  ];
  /** @param {Standing} s */
  const turns = (s) => `${s.turns.length} of ${points.length - 2}`;
  /**
   * A phone has no room for the columns, so it gets them as a line under the name.
   * @param {Standing} s
   */
  const progress = (s) =>
    [
      `Start ${timeOfDay(s.start)}`,
      s.finish ? `finish ${timeOfDay(s.finish)}` : `${turns(s)} turns`,
      s.time_s && `time ${clock(s.time_s)}`,
      s.handicap && `${result(s)} as flown`,
    ]
      .filter(Boolean)
      .join(" · ");
  /** @param {Standing} s */
  const glider = (s) => [
    h("div.driver", null, s.name, s.not_seen && badge("warning", "Not seen")),
    h("p.muted.remark-line.narrow", null, progress(s)),
    s.remarks?.map((remark) => h("p.muted.remark-line", null, remark)),
  ];
  /** @param {Standing} s */
  const result = (s) => (s.speed_kmh ? measure(s.speed_kmh, 2, "km/h") : km(s.distance_m));
  /** @param {Standing} s */
  const handicapped = (s) =>
    s.handicap
      ? result({ ...s, speed_kmh: s.handicapped_speed_kmh ?? null, distance_m: s.handicapped_distance_m ?? 0 })
      : result(s);
  /** @param {Standing} s */
  const row = ({ id }) => ({
    "data-key": id,
    style: colour(id),
    class: id === markedID && "marked",
    onclick: () => mark(id),
  });
  const waiting = task.catching_up
    ? "Scoring the day's flights…"
    : `No glider ${searching() ? "that fits the search " : ""}has started yet.`;
  return card(
    task.name || "Task",
    [
      h("span.muted", null, about.filter(Boolean).join(" · ")),
      inControl() && [
        h("button.small", { onclick: () => changeSettings(task) }, "Rules…"),
        h("button.small", { onclick: endTask }, "End the task"),
      ],
    ],
    inControl() &&
      task.warnings &&
      h(
        "div.padded.stack",
        null,
        task.warnings.map((warning) => h("p.note.warning", null, warning)),
      ),
    standings.length === 0
      ? h("p.padded.muted", null, waiting)
      : table(standings, row, [
          ["Pos", "position", (s) => s.position],
          ["Glider", "fill", glider],
          ["Start", "number medium", (s) => timeOfDay(s.start)],
          ["Turns", "number medium", turns],
          ["Finish", "number medium", (s) => (s.finish ? timeOfDay(s.finish) : unknown)],
          ["Time", "number medium", (s) => (s.time_s ? clock(s.time_s) : unknown)],
          ["Result", anyHandicap ? "number medium" : "number", result],
          anyHandicap && ["With handicap", "number", handicapped],
        ]),
  );
}

function endTask() {
  confirmFirst("End the task", "Its leaderboard goes. The flights stay in the record.", () =>
    request("DELETE", "task"),
  );
}

/** @param {File | undefined} file */
function setTask(file) {
  if (!file) return;
  attempt(async () => {
    await request("PUT", "task", file);
    location.hash = "radar";
    toast(`Loaded the task from ${file.name}.`);
  });
}

export function taskButton() {
  /** @param {{target: HTMLInputElement}} event */
  const onchange = ({ target }) => {
    setTask(target.files?.[0]);
    target.value = ""; // so that the same file, once mended, can be chosen again
  };
  return (
    inControl() && [
      h("button", { onclick: () => document.getElementById("task-file")?.click() }, "Load a task"),
      h("input", { id: "task-file", type: "file", hidden: true, onchange }),
    ]
  );
}

/** Makes a .cup file that is dropped on any view the task. */
export function acceptDroppedTasks() {
  addEventListener(
    "dragover",
    (event) => inControl() && event.dataTransfer?.types.includes("Files") && event.preventDefault(),
  );
  addEventListener("drop", (event) => {
    const file = event.dataTransfer?.files[0];
    if (!file || !inControl() || event.target instanceof HTMLInputElement) return;
    event.preventDefault();
    if (/\.cupx?$/i.test(file.name)) setTask(file);
    else toast("Only a gliding task can be dropped here: a file whose name ends in .cup or .cupx.");
  });
}

/** @param {Task} task */
function changeSettings({ settings, area_task }) {
  /** @param {(name: string) => string} value */
  const submit = async (value) => {
    const given = (/** @type {string} */ name) => (value(name) === "" ? undefined : Number(value(name)));
    await request("PUT", "task/settings", {
      number: given("number"),
      utc_offset_h: given("utc_offset_h"),
      max_start_height_m: given("max_start_height_m"),
      max_start_speed_kmh: given("max_start_speed_kmh"),
      racing: value("racing") === "yes",
      handicaps: value("handicaps")
        .split("\n")
        .filter((line) => line.trim()),
    });
  };
  /**
   * @param {string} label
   * @param {"number" | "utc_offset_h" | "max_start_height_m" | "max_start_speed_kmh"} name
   * @param {string} hint
   */
  const figure = (label, name, hint) =>
    field(label, { name, type: "number", step: "any", value: settings[name] }, hint);
  const kinds = [
    ["no", "An area task"],
    ["yes", "A race"],
  ];
  openDialog("The day's rules", () =>
    form(
      submit,
      h(
        "div.fields",
        null,
        figure("Task number", "number", "If the file has several."),
        figure("Hours ahead of UTC", "utc_offset_h", "For the time at which the start opens."),
        figure("Highest start, in m", "max_start_height_m", "Above sea level."),
        figure("Fastest start, in km/h", "max_start_speed_kmh", "Over the ground."),
      ),
      (area_task || settings.racing) && selectField("Score it as", "racing", kinds, settings.racing ? "yes" : "no"),
      h(
        "label.field",
        null,
        h("span", null, "Handicaps"),
        h("textarea", { name: "handicaps", rows: 5 }, settings.handicaps?.join("\n")),
        h(
          "span.muted",
          null,
          "A line for each glider: its name, competition number or address, and then its index, such as X7=108.",
        ),
      ),
      submitRow("Save"),
    ),
  );
}

/** The finishes that were on the leaderboard when it was last looked at. @type {Set<string> | undefined} */
let known;
/** A finish that is further behind its glider's latest fix came with a catching up, and is not news. */
const newsForMs = 120_000;

/** Returns a sentence for each finish since the last call. */
export function newFinishes() {
  const task = live.task;
  const before = known;
  if (!task || task.catching_up) {
    known = undefined;
    return [];
  }
  const finished = task.standings.filter((s) => s.finish);
  const key = (/** @type {Standing} */ s) => `${s.id} ${s.finish}`;
  known = new Set(finished.map(key));
  return finished
    .filter((s) => before && !before.has(key(s)) && Date.parse(s.heard) - Date.parse(s.finish ?? "") < newsForMs)
    .map((s) => {
      const speed = s.speed_kmh && `, at ${s.speed_kmh.toFixed(1)} kilometres an hour`;
      return `${s.name} has finished${speed || ""}${s.not_seen ? ", with a point not seen" : ""}.`;
    });
}
