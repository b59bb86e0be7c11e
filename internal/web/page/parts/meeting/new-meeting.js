// The dialog that turns a roster into a meeting.

import { request } from "../../lib/api.js";
import { attempt, field, form, openDialog, submitRow } from "../../lib/dialog.js";
import { h } from "../../lib/dom.js";
import { count, sentence } from "../../lib/format.js";
import { icon } from "../../lib/icons.js";
import { redraw } from "../../lib/redraw.js";
import { knownFirstCrossing } from "../first-crossing.js";
import { formatForm } from "./format-form.js";

/** @import {Formats, Preset} from "../../lib/meeting-types.js" */
/** @typedef {{entries: {name: string, class: string, transponders: string[]}[], warnings?: string[]}} EntryList */

export function newMeetingButton() {
  const onclick = () =>
    attempt(async () => {
      /** @type {Formats} */
      const formats = await request("GET", "formats");
      const first_crossing = await knownFirstCrossing(formats.presets[0].format.race);
      for (const { format } of formats.presets) Object.assign(format.final_race ?? format.race, { first_crossing });
      openNewMeeting(formats);
    });
  return h("button.primary", { "data-key": "new", onclick }, icon("add"), "New meeting");
}

/** @param {Formats} formats */
function openNewMeeting({ presets, brackets }) {
  let [preset] = presets;
  let fields = formatForm(preset.format, brackets);
  /** @type {EntryList | undefined} */
  let list;
  /** @param {Event} event */
  const readRoster = (event) => {
    const input = /** @type {HTMLInputElement} */ (event.target);
    const file = input.files?.[0];
    if (!file) return;
    attempt(async () => {
      list = undefined;
      list = await request("POST", "entries", file).finally(() => {
        input.value = ""; // so that the same file, once mended, can be chosen again
      });
    });
  };
  /** @param {Preset} choice */
  const presetChoice = (choice) => {
    const onchange = () => {
      preset = choice;
      fields = formatForm(choice.format, brackets);
      redraw();
    };
    const input = h("input.unseen", { type: "radio", name: "preset", checked: choice === presets[0], onchange });
    return h("label.choice", null, input, h("strong", null, choice.name), h("span.muted", null, choice.description));
  };
  /** @param {(name: string) => string} value */
  const submit = async (value) => {
    if (!list) throw new Error("choose a roster first");
    const { id } = await request("POST", "meetings", {
      name: value("name"),
      entries: list.entries,
      ...fields.read(value),
    });
    location.hash = `meeting/${id}`;
  };
  openDialog("New meeting", () =>
    form(
      submit,
      field("Name", { name: "name", placeholder: "Such as Winter series, round 2", autofocus: true }),
      h(
        "label.choice.roster-file",
        { "data-key": "roster" },
        h("input.unseen", { id: "meeting-roster", type: "file", accept: ".csv,.tsv,.txt", onchange: readRoster }),
        h("strong", null, icon("upload"), list ? inWords(list) : "Choose a roster"),
        h(
          "span.muted",
          null,
          list ? "Press to choose another" : "A CSV file with Name, Class and Transponder, the best drivers first",
        ),
      ),
      list?.warnings &&
        h(
          "ul.note.warning.sentences",
          null,
          list.warnings.map((w) => h("li", null, sentence(w))),
        ),
      h("fieldset", { "aria-label": "Start from" }, presets.map(presetChoice)),
      fields.draw(preset.id),
      submitRow("Make the meeting"),
    ),
  );
}

/** @param {EntryList} list */
function inWords({ entries }) {
  /** @type {Map<string, {name: string, size: number}>} */
  const classes = new Map();
  for (const entry of entries) {
    const key = entry.class.toLowerCase();
    const { name, size } = classes.get(key) ?? { name: entry.class || "no class", size: 0 };
    classes.set(key, { name, size: size + 1 });
  }
  return `${count(entries.length, "car")}: ${[...classes.values()].map(({ name, size }) => `${size} in ${name}`).join(", ")}`;
}
