// The dialog that turns a roster into a meeting.

import { request } from "../../lib/api.js";
import { attempt, field, form, openDialog, submitRow } from "../../lib/dialog.js";
import { h } from "../../lib/dom.js";
import { icon } from "../../lib/icons.js";
import { redraw } from "../../lib/redraw.js";
import { knownFirstCrossing } from "../first-crossing.js";
import { rosterPreview } from "../roster-preview.js";
import { formatForm } from "./format-form.js";

/** @import {Formats, Preset} from "../../lib/meeting-types.js" */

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
  /** @type {ReturnType<typeof rosterPreview> | undefined} */
  let list;
  let fileName = "";
  /** @param {Event} event */
  const readRoster = (event) => {
    const input = /** @type {HTMLInputElement} */ (event.target);
    const file = input.files?.[0];
    if (!file) return;
    [list, fileName] = [rosterPreview(file, "meeting"), file.name];
    input.value = ""; // so that the same file, once mended, can be chosen again
    redraw();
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
  /** @type {Parameters<typeof form>[0]} */
  const submit = async (value, initial) => {
    if (!list) throw new Error("choose a roster first");
    const { id } = await request("POST", "meetings", {
      name: value("name"),
      entries: await list.entries(),
      ...fields.read(value, initial),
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
        h("strong", null, icon("upload"), fileName || "Choose a roster"),
        h(
          "span.muted",
          null,
          list ? "Press to choose another" : "A CSV file with Name, Class and Transponder, the best drivers first",
        ),
      ),
      list?.draw(),
      h("fieldset", { "aria-label": "Start from" }, presets.map(presetChoice)),
      fields.draw(preset.id),
      submitRow("Make the meeting"),
    ),
  );
}
