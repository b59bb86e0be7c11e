// The dialog that makes a meeting: empty, from a roster, or like an earlier one.

import { request } from "../../lib/api.js";
import { attempt, field, form, openDialog, selectField, submitRow } from "../../lib/dialog.js";
import { h } from "../../lib/dom.js";
import { icon } from "../../lib/icons.js";
import { redraw } from "../../lib/redraw.js";
import { worded } from "../../lib/sport.js";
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
      const [{ meetings }, { championships }] = await Promise.all([
        request("GET", "meetings"),
        request("GET", "championships"),
      ]);
      openNewMeeting(formats, meetings.reverse(), championships.reverse());
    });
  return h("button.primary", { "data-key": "new", onclick }, icon("add"), "New meeting");
}

/**
 * @param {Formats} formats
 * @param {{id: number, name: string}[]} earlier meetings, the latest first
 * @param {{id: number, name: string, meetings: number[]}[]} championships likewise
 */
function openNewMeeting({ presets, brackets }, earlier, championships) {
  let like = 0;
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
    const championship = championships.find(({ id }) => id === Number(value("championship")));
    const start = like ? { like, sign_on: true } : { entries: await list?.entries(), ...fields.read(value, initial) };
    const { id } = await request("POST", "meetings", { name: value("name"), championship: championship?.id, ...start });
    location.hash = `meeting/${id}${like || !list ? "/sign-on" : ""}`;
    if (championship)
      await request("PUT", `championships/${championship.id}`, {
        ...championship,
        meetings: [...championship.meetings, id],
      });
  };
  /** @param {{target: HTMLSelectElement}} event */
  const chooseStart = ({ target }) => {
    like = Number(target.value);
    redraw();
  };
  const starts = [["", "Afresh"], ...earlier.map(({ id, name }) => [String(id), `Like ${name}`])];
  const series = [["", "None"], ...championships.map(({ id, name }) => [String(id), name])];
  const likeHint = "With its classes and formats, and heats seeded by its result. Next, you tick who has come.";
  openDialog("New meeting", () =>
    form(
      submit,
      field("Name", { name: "name", placeholder: "Such as Winter series, round 2", autofocus: true }),
      earlier.length > 0 &&
        h(
          "div",
          { "data-key": "like", onchange: chooseStart },
          selectField("Start", "like", starts, "", like ? likeHint : ""),
        ),
      championships.length > 0 &&
        selectField(
          "Championship",
          "championship",
          series,
          "",
          "The meeting counts for it, and its table seeds the heats.",
        ),
      !like && [
        h(
          "label.choice.roster-file",
          { "data-key": "roster" },
          h("input.unseen", { id: "meeting-roster", type: "file", accept: ".csv,.tsv,.txt", onchange: readRoster }),
          h("strong", null, icon("upload"), fileName || "Choose a roster"),
          h(
            "span.muted",
            null,
            list
              ? "Press to choose another"
              : worded`A CSV file with Name, Class and Transponder, the best drivers first. Without one, you tick who has come.`,
          ),
        ),
        list?.draw(),
        h("fieldset", { "aria-label": "Start from" }, presets.map(presetChoice)),
        fields.draw(preset.id),
      ],
      submitRow("Make the meeting"),
    ),
  );
}
