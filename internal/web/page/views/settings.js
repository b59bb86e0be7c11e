// All that a club with one station needs to set. Under `lapwing serve` it is only shown.

import { inControl } from "../lib/api.js";
import { field, form, onSingleClick, openDialog, submitRow } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { sentence } from "../lib/format.js";
import { live } from "../lib/live.js";
import { changeSettings, editedKeys, numberOrNull, settings, settingsStatus } from "../lib/settings.js";
import { sport } from "../lib/sport.js";
import { card, empty, heading } from "../lib/widgets.js";
import { openRaceControl } from "../parts/race-control.js";
import { accessCard } from "../parts/settings/access.js";
import { feedsCard } from "../parts/settings/feeds.js";
import { rowButton, settingRow } from "../parts/settings/fields.js";
import { describeHeights, heightFields, readHeights } from "../parts/settings/heights.js";
import { linesCard } from "../parts/settings/lines.js";
import { saveSport, sportChoices, sports } from "../parts/settings/sport.js";

/** @import {Settings, SettingsStatus} from "../lib/settings.js" */

/** @type {import("../lib/types.js").View} */
export const settingsView = { title: "Settings", icon: "settings", topics: ["health"], draw };

function draw() {
  if (!inControl()) {
    const take = h("button.primary", { onclick: openRaceControl }, "Take race control");
    return empty("locked", "Settings", "Only race control can see the settings.", take);
  }
  const [current, status] = [settings(), settingsStatus()];
  if (!current || !status) return h("p.muted", null, "Loading…");
  const editable = live.station?.editable ?? false;
  return [
    editable
      ? heading("Settings", "Most changes pause the timing for a moment, so make them between races.", guideLink())
      : heading("Settings", "This station is set by its flags and its file. To change it here, run `lapwing start`."),
    status.problems.length > 0 && problemsCard(status.problems),
    linesCard(current.lines, editable),
    h(
      "div.columns",
      null,
      h("div.stack", null, stationCard(current, status, editable), feedsCard(current.feeds ?? [], editable)),
      h("div.stack", null, accessCard(status)),
    ),
  ];
}

function guideLink() {
  return h("a.button", { href: "#guide" }, "Open the guide");
}

/** @param {string[]} problems */
function problemsCard(problems) {
  const retry = h("button.primary", { onclick: onSingleClick(() => changeSettings(() => ({}))) }, "Try again");
  const notes = problems.map((problem) => h("p.note.danger", null, sentence(problem)));
  return card("Not in use", retry, h("div.padded.stack", null, notes));
}

/**
 * @param {Settings} current
 * @param {SettingsStatus} status
 * @param {boolean} editable
 */
function stationCard(current, status, editable) {
  const { backups, keep_backups } = current;
  const changeSport = () => openDialog("Sport", () => form(saveSport, sportChoices(current.sport), submitRow("Save")));
  return card(
    "Station",
    null,
    settingRow(
      "Sport",
      sport ? sports[sport].title : "Any",
      editable && rowButton("Change", "Change the sport", changeSport),
    ),
    settingRow("Database", status.database),
    settingRow(
      "Backups",
      `${backups || "Beside the database"} · the latest ${keep_backups || 10}`,
      editable && rowButton("Change", "Change the backups", () => changeBackups(current)),
    ),
    sport === "gliders" &&
      settingRow(
        "Heights",
        describeHeights(current),
        editable && rowButton("Change", "Change the heights", () => changeHeights(current)),
      ),
  );
}

/** @param {Settings} current */
function changeBackups(current) {
  const { backups, keep_backups } = current;
  /** @param {(name: string) => string} value */
  const submit = (value) => {
    const submitted = {
      backups: value("backups").replace(/^"(.*)"$/, "$1") || null, // Windows copies a path with quotes
      keep_backups: numberOrNull(value("keep")),
    };
    return changeSettings(() => editedKeys(current, submitted));
  };
  openDialog("Backups", () =>
    form(
      submit,
      field(
        "Folder on the station's computer",
        { name: "backups", value: backups, autofocus: true },
        "Best on a USB stick, such as E:\\ or /media/pi/STICK. Leave it empty to keep them beside the database.",
      ),
      field("How many to keep", {
        name: "keep",
        type: "number",
        min: 1,
        max: 1000,
        placeholder: 10,
        value: keep_backups,
      }),
      submitRow("Save"),
    ),
  );
}

/** @param {Settings} current */
function changeHeights(current) {
  /** @param {(name: string) => string} value */
  const submit = (value) => changeSettings(() => editedKeys(current, readHeights(value)));
  openDialog("Heights", () => form(submit, heightFields(current), submitRow("Save")));
}
