// Shows how a roster's file would be read, and lets its columns and its encoding be chosen.

import { request } from "../lib/api.js";
import { sentenceList } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { count, sentence } from "../lib/format.js";
import { redraw } from "../lib/redraw.js";
import { worded } from "../lib/sport.js";
import { table } from "../lib/widgets.js";

/** @typedef {{name: string, class: string, transponders: string[]}} RosterEntry */
/** @typedef {{name: string, title: string, sample: string, likely: boolean}} Reading */

/**
 * @typedef {object} Preview
 * @property {string} [encoding]
 * @property {Reading[]} [encodings]
 * @property {boolean} encoding_in_doubt
 * @property {string[]} columns
 * @property {string} [question]
 * @property {number} first_line
 * @property {{line: number, cells: string[]}[]} rows
 * @property {RosterEntry[]} entries
 * @property {string[]} [warnings]
 * @property {string} [problem]
 */

/** @typedef {(name: "encoding" | "columns" | "first_line", value: string) => void} Choose */

const roles = Object.entries({
  "": "Not used",
  name: "Name",
  first_name: "First name",
  last_name: "Last name",
  callsign: "Callsign",
  spoken: "Spoken as",
  class: "Class",
  transponder: "Transponder",
  protocol: "Protocol",
});

/** A whole register would be too slow to draw. */
const mostListed = 200;
let previews = 0;

/**
 * Starts a file's preview, to be drawn in a form.
 * @param {File} file
 * @param {"roster" | "meeting"} purpose
 */
export function rosterPreview(file, purpose) {
  const choices = new URLSearchParams();
  // A browser will not read a file again once it has been saved over.
  const content = file.arrayBuffer().then((bytes) => new Blob([bytes]));
  /** @type {Preview | undefined} */
  let preview;
  const key = `preview ${++previews}`; // so that no menu keeps what was chosen for another file
  let failure = "";
  let latest = read();

  async function read() {
    const asked = String(choices);
    const outcome = await content
      .then((body) => request("POST", `roster/preview?for=${purpose}&${asked}`, body))
      .catch((error) => error);
    if (asked !== String(choices)) return; // a later choice is on its way
    if (outcome instanceof Error) failure = outcome.message;
    else [preview, failure] = [outcome, ""];
    redraw();
  }

  /** @type {Choose} */
  const choose = (name, value) => {
    choices.set(name, value);
    if (name === "columns" && preview) preview.columns = value.split(",");
    latest = read();
  };

  /** Returns the entries as they are shown, and throws while anything is in doubt. */
  async function entries() {
    await latest;
    if (failure || !preview) throw new Error(failure);
    if (preview.encoding_in_doubt) throw new Error("first choose the spelling that looks right");
    if (preview.question) throw new Error("first choose what the columns hold");
    if (preview.problem) throw new Error(preview.problem);
    return preview.entries;
  }

  return {
    entries,
    /** Adds the drivers to the station's roster. @returns {Promise<{drivers: unknown[]}>} */
    save: () => entries().then(async () => request("POST", `roster?${choices}`, await content)),
    draw: () =>
      h(
        "div.stack.roster-preview",
        { "data-key": key },
        failure && h("p.note.danger", { "data-key": "failure" }, sentence(failure)),
        !preview && !failure && h("p.muted", null, "Reading…"),
        preview && [warnings(preview), encodings(preview, choose), columns(preview, choose), outcome(preview, purpose)],
      ),
  };
}

/**
 * @param {Preview} preview
 * @param {Choose} choose
 */
function encodings({ encoding, encodings, encoding_in_doubt }, choose) {
  if (!encodings) return null;
  /** @param {{target: HTMLSelectElement}} event */
  const onchange = ({ target }) => choose("encoding", target.value);
  /** @param {Reading} reading */
  const option = ({ name, title, sample }) =>
    h("option", { "data-key": name, value: name, selected: name === encoding }, `${title}: ${sample}`);
  /** @param {Reading} reading */
  const answer = ({ name, title, sample }) =>
    h(
      "button.choice",
      { type: "button", onclick: () => choose("encoding", name) },
      h("strong", null, sample),
      h("span.muted", null, title),
    );
  return encoding_in_doubt
    ? h(
        "div.stack.question",
        { "data-key": "spellings" },
        h("p.note.warning", null, "The file does not say which alphabet it uses. Which spelling looks right?"),
        h("div.fields", null, encodings.filter((reading) => reading.likely).map(answer)),
      )
    : h(
        "label.field",
        { "data-key": "encoding" },
        h("span", null, "Encoding"),
        h("select", { name: "encoding", onchange }, encodings.map(option)),
      );
}

/**
 * @param {Preview} preview
 * @param {Choose} choose
 */
function columns({ columns, rows, first_line, question }, choose) {
  /** @param {string} chosen @param {number} i */
  const role = (chosen, i) => {
    /** @param {{target: HTMLSelectElement}} event */
    const onchange = ({ target }) => choose("columns", String(columns.map((old, j) => (j === i ? target.value : old))));
    const options = roles.map(([value, label]) =>
      h("option", { "data-key": value, value, selected: value === chosen }, label),
    );
    return h("th", { class: chosen && "used" }, h("select", { "aria-label": `Column ${i + 1}`, onchange }, options));
  };
  /** @param {Preview["rows"][0]} row */
  const line = ({ line, cells }) =>
    h(
      "tr",
      { class: line < first_line && "above" },
      h("td.muted", null, line),
      cells.map((cell, i) => h("td", { class: columns[i] && "used" }, cell)),
    );
  /** @param {{target: HTMLInputElement}} event */
  const onchange = ({ target }) => target.checkValidity() && choose("first_line", target.value);
  const asShown = { type: "button", onclick: () => choose("columns", String(columns)) };
  return h(
    "div.stack.question",
    { "data-key": "columns" },
    question &&
      h(
        "div.note.warning.heading",
        { "data-key": "question" },
        h("span", null, `${sentence(question)} Choose what each column holds.`),
        h("button.small", asShown, columns.includes("transponder") ? "They are right" : "There are no transponders"),
      ),
    h(
      "div.scrolling.file-cells",
      { "data-key": "cells" },
      h("table", null, h("thead", null, h("tr", null, h("td"), columns.map(role))), h("tbody", null, rows.map(line))),
    ),
    h(
      "label.field.first-line",
      null,
      h("span", null, worded`The first driver is on line`),
      h("input", { type: "number", min: 1, value: first_line, onchange }),
    ),
  );
}

/**
 * @param {Preview} preview
 * @param {"roster" | "meeting"} purpose
 */
function outcome({ entries, problem, question }, purpose) {
  if (question) return null;
  if (problem) return h("p.note.danger", { "data-key": "problem" }, sentence(problem));
  const list = table(entries.slice(0, mostListed), () => ({}), [
    [worded`Driver`, "fill", (entry) => entry.name],
    entries.some((entry) => entry.class) && ["Class", "number", (entry) => entry.class],
    ["Transponder", "number", (entry) => entry.transponders.join(" + ") || h("span.muted", null, "None yet")],
  ]);
  const numbered = entries.filter((entry) => entry.transponders.length > 0).length;
  const summary = purpose === "meeting" ? byClass(entries) : count(numbered, "transponder");
  return h("div.entries", { "data-key": "entries" }, h("h3", null, summary), list);
}

/** They stand first, where a small screen shows them. @param {Preview} preview */
function warnings({ warnings, question }) {
  return (
    warnings && !question && h("div.note.warning", { "data-key": "warnings" }, sentenceList(warnings.map(sentence)))
  );
}

/** @param {RosterEntry[]} entries */
function byClass(entries) {
  /** @type {Map<string, {name: string, size: number}>} */
  const classes = new Map();
  for (const entry of entries) {
    const key = entry.class.toLowerCase();
    const { name, size } = classes.get(key) ?? { name: entry.class || "no class", size: 0 };
    classes.set(key, { name, size: size + 1 });
  }
  const sizes = [...classes.values()].map(({ name, size }) => `${size} in ${name}`);
  return `${count(entries.length, worded`car`)}: ${sizes.join(", ")}`;
}
