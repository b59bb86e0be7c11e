// The timing lines: their card among the settings, and the dialog for one of them.

import { confirmFirst, field, form, openDialog, submitRow } from "../../lib/dialog.js";
import { h } from "../../lib/dom.js";
import { live } from "../../lib/live.js";
import { changeLine, changeSettings, editedKeys, numberOrNull } from "../../lib/settings.js";
import { sport } from "../../lib/sport.js";
import { card } from "../../lib/widgets.js";
import { checkButton } from "../check.js";
import { lineBadge } from "../line.js";
import { rowButton, settingRow, tickField } from "./fields.js";
import { isRadio, SourcePicker } from "./source.js";

/** @import {LineSettings} from "../../lib/settings.js" */

/**
 * @param {LineSettings[]} lines
 * @param {boolean} editable
 */
export function linesCard(lines, editable) {
  const rows = lines.map((line) => lineRow(line, editable));
  const add = () =>
    openLineDialog(
      "Add a line",
      { name: lines.length > 0 ? `line${lines.length + 1}` : "finish", source: "" },
      addLine,
    );
  return card(
    "Lines",
    editable && h("button", { onclick: add }, "Add a line"),
    rows.length > 0 ? rows : h("p.padded.muted", null, "There is no line, so nothing is timed."),
  );
}

/**
 * @param {LineSettings} line
 * @param {boolean} editable
 */
function lineRow(line, editable) {
  const { name, source, ...keys } = line;
  const health = live.health?.lines.find((running) => running.name === name);
  const details = Object.entries(keys).map(([key, value]) => `${key.replaceAll("_", " ")}: ${value}`);
  const change = () =>
    openLineDialog(`The line “${name}”`, line, (submitted) => changeLine(name, editedKeys(line, submitted)));
  const remove = () =>
    confirmFirst("Remove the line", `“${name}” will time nothing more. What it has timed is kept.`, () =>
      changeLine(name, null),
    );
  return settingRow(
    name,
    [source, ...details].join(" · "),
    health && lineBadge(health.state),
    health?.rate_hz && checkButton(name),
    editable && [rowButton("Change", `Change ${name}`, change), rowButton("Remove", `Remove ${name}`, remove)],
  );
}

/** @param {LineSettings} line */
function addLine(line) {
  return changeSettings(({ lines }) => ({ lines: [...lines, line] }));
}

/**
 * @param {string} title
 * @param {LineSettings} line
 * @param {(line: LineSettings) => Promise<unknown>} save
 */
function openLineDialog(title, line, save) {
  const picker = new SourcePicker(sport, line.source);
  const mayBeRadio = () => isRadio(picker.chosen) || picker.chosen === "other";
  /** @param {(name: string) => string} value */
  const submit = (value) =>
    save({
      name: value("name"),
      source: picker.source(value),
      gain: numberOrNull(value("gain")),
      // Without the key, rtl_tcp would keep the bias tee as it is.
      bias_tee: value("bias_tee") !== "" || (mayBeRadio() && line.bias_tee != null ? false : null),
      ...(sport === "cars" && { loop_width: numberOrNull(value("loop_width")) }),
      ...(needsPosition(picker) && { position: value("position"), device_db: value("device_db") || null }),
    });
  openDialog(title, () =>
    form(
      submit,
      field(
        "Name",
        { name: "name", value: line.name, required: true, maxlength: 64 },
        "The first line ends a lap. Others can mark sectors, which you choose when you set up a race.",
      ),
      picker.draw(),
      mayBeRadio() && radioFields(line),
      sport === "cars" && loopWidthField(line),
      needsPosition(picker) && [positionField(line.position), deviceListField(line)],
      submitRow("Save"),
    ),
  );
}

/** @param {LineSettings} line */
function radioFields({ gain, bias_tee }) {
  return [
    field(
      "Gain in dB",
      { name: "gain", type: "number", step: "any", value: gain },
      "Leave it empty for the usual gain. The set-up check says whether it should change.",
    ),
    tickField(
      "Bias tee",
      "bias_tee",
      Boolean(bias_tee),
      "Sends power up the cable, for an amplifier. Leave it off without one: a balun or an antenna can short it.",
    ),
  ];
}

/** @param {LineSettings} line */
function loopWidthField({ loop_width }) {
  const attributes = { name: "loop_width", type: "number", step: "any", min: 0, placeholder: "0.3", value: loop_width };
  return field("Metres between the loop's wires", attributes, "It only scales the speeds.");
}

/** @param {LineSettings} line */
function deviceListField({ device_db }) {
  return field(
    "OGN device database",
    { name: "device_db", value: device_db, placeholder: "ddb.csv" },
    "The name of a copy in Lapwing's folder, if you have one. It gives registrations, and owners' wishes for privacy.",
  );
}

/**
 * Reports whether the form must ask where the antenna is. The simulator has an airfield of its own.
 * @param {SourcePicker} picker
 */
export function needsPosition(picker) {
  return picker.sport === "gliders" && !picker.chosen.startsWith("simulator:");
}

/** @param {LineSettings["position"]} value */
export function positionField(value) {
  return field(
    "Where the antenna is",
    { name: "position", value, required: true, placeholder: "47.90, 12.20" },
    "Latitude and longitude in degrees, as a map app shows them. South and west are negative. FLARM cannot be read without it.",
  );
}
