// Who has which transponder, and which transponders have been heard.

import { inControl } from "../lib/api.js";
import { form, openDialog, submitRow, toast } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { ago, count, matches } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { live, secondsSince } from "../lib/live.js";
import { protocolName } from "../lib/protocols.js";
import { redraw } from "../lib/redraw.js";
import { worded } from "../lib/sport.js";
import { badge, card, heading, table } from "../lib/widgets.js";
import { learnButton } from "../parts/learning.js";
import { askToTakeOver, awaitTransponders, nameTransponder } from "../parts/naming.js";
import { rosterPreview } from "../parts/roster-preview.js";

/** @import {Driver, Heard, View} from "../lib/types.js" */

/** @type {View} */
export const driversView = { title: "Drivers", icon: "drivers", topics: ["drivers", "heard", "health"], draw };

/** A federation's whole register would be too slow to draw, and too long to read. */
const mostListed = 200;
let sought = "";

function draw() {
  const loop = live.health?.lines.find((line) => line.can_learn);
  return [
    heading(
      worded`Drivers`,
      "A transponder counts with or without a name",
      inControl() && [
        loop && learnButton(loop),
        h("button", { "data-key": "import", onclick: chooseRoster }, icon("upload"), "Import a roster"),
        h("input", { id: "roster", type: "file", accept: ".csv,.tsv,.txt", hidden: true, onchange: importRoster }),
        h("button.primary", { "data-key": "add", onclick: () => nameTransponder() }, icon("add"), worded`Add a driver`),
      ],
    ),
    h("div.columns", null, heardCard(live.heard?.heard ?? []), rosterCard(live.drivers?.drivers ?? [])),
  ];
}

/** @param {Heard[]} heard */
function heardCard(heard) {
  // By the time heard, rows would jump away from under a finger.
  const rows = [...heard].sort(
    (a, b) => a.driver.localeCompare(b.driver) || a.transponder.localeCompare(b.transponder),
  );
  const nameless = rows.filter((row) => !row.driver).length;
  /** @param {Heard} row */
  const driver = (row) =>
    row.driver ||
    (inControl()
      ? h(
          "button.small.primary",
          { "aria-label": `Name transponder ${row.transponder}`, onclick: () => nameTransponder(row.transponder) },
          "Name it",
        )
      : h("span.muted", null, "Unknown"));
  return card(
    "Heard lately",
    nameless > 0 && badge("warning", `${nameless} without a name`),
    rows.length === 0
      ? h("p.padded.muted", null, worded`Carry a car across the line, and its transponder appears here.`)
      : table(rows, (row) => ({ "data-key": row.transponder }), [
          ["Transponder", "", (row) => row.transponder],
          [worded`Driver`, "fill", driver],
          ["Kind", "number medium", (row) => badge("plain", protocolName(row.protocol))],
          ["Heard", "number", (row) => h("span.muted", null, ago(secondsSince(row.last_seen)))],
        ]),
  );
}

/** @param {Driver[]} drivers */
function rosterCard(drivers) {
  /** @param {Driver} driver */
  const edit = ({ transponder, name }) =>
    h("button.small", { "aria-label": `Edit ${name}`, onclick: () => nameTransponder(transponder, name) }, "Edit");
  /** @param {{target: HTMLInputElement}} event */
  const oninput = ({ target }) => {
    sought = target.value;
    redraw();
  };
  const found = drivers.filter(({ name, transponder }) => matches(`${name} ${transponder}`, sought));
  return card(
    "Roster",
    [
      h("span.muted", null, count(found.length, "transponder")),
      drivers.length > 0 &&
        h("input.search", {
          type: "search",
          placeholder: "Search",
          "aria-label": "Search the roster",
          value: sought,
          oninput,
        }),
    ],
    drivers.length === 0
      ? h("p.padded.muted", null, "Nobody yet. A roster is a CSV file with a column of names and one of transponders.")
      : table(found.slice(0, mostListed), (driver) => ({ "data-key": driver.transponder }), [
          [worded`Driver`, "fill", (driver) => driver.name],
          ["Transponder", "number", (driver) => driver.transponder],
          inControl() && ["", "number", edit],
        ]),
    found.length > mostListed && h("p.padded.muted", null, `Search to see the other ${found.length - mostListed}.`),
  );
}

function chooseRoster() {
  document.getElementById("roster")?.click();
}

/** @param {{target: HTMLInputElement}} event */
function importRoster({ target }) {
  const file = target.files?.[0];
  if (!file) return;
  target.value = ""; // so that the same file, once mended, can be chosen again
  const preview = rosterPreview(file, "roster");
  const submit = async () => {
    const entries = await preview.entries();
    await askToTakeOver(
      entries.flatMap(({ name, transponders }) => transponders.map((transponder) => ({ transponder, name }))),
    );
    const { drivers } = await preview.save();
    const waiting = entries.filter((entry) => entry.transponders.length === 0);
    awaitTransponders(waiting.map((entry) => entry.name));
    const rest =
      waiting.length > 0 ? ` ${count(waiting.length, "name")} will be offered when you name a transponder.` : "";
    toast(`Imported ${count(drivers.length, "transponder")}.${rest}`);
  };
  openDialog(`Import ${file.name}`, () => form(submit, preview.draw(), submitRow("Import")));
}
