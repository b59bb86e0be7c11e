// The members and their transponders, and which transponders have been heard.

import { apiRoot, inControl } from "../lib/api.js";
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
import { editMember } from "../parts/member-form.js";
import { askToTakeOver, nameTransponder } from "../parts/naming.js";
import { rosterPreview } from "../parts/roster-preview.js";

/** @import {Member} from "../lib/club-types.js" */
/** @import {Heard, View} from "../lib/types.js" */

/** @type {View} */
export const driversView = { title: "Drivers", icon: "drivers", topics: ["members", "heard", "health"], draw };

/** A federation's whole register would be too slow to draw, and too long to read. */
const mostListed = 200;
let sought = "";

function draw() {
  const loop = live.health?.lines.find((line) => line.can_learn);
  return [
    heading(
      worded`Drivers`,
      "A transponder counts with or without a name",
      h("a.button", { href: "#records" }, icon("results"), "Lap records"),
      inControl() && [
        loop && learnButton(loop),
        h("button", { "data-key": "import", onclick: chooseRoster }, icon("upload"), "Import a roster"),
        h("input", { id: "roster", type: "file", accept: ".csv,.tsv,.txt", hidden: true, onchange: importRoster }),
        h("button.primary", { "data-key": "add", onclick: () => editMember() }, icon("add"), worded`Add a driver`),
      ],
    ),
    h("div.columns.practice", null, heardCard(live.heard?.heard ?? []), membersCard(live.members?.members ?? [])),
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

/** @param {Member[]} members */
function membersCard(members) {
  /** @param {Member} member */
  const edit = (member) =>
    h("button.small", { "aria-label": `Edit ${member.name}`, onclick: () => editMember(member) }, "Edit");
  /** @param {{target: HTMLInputElement}} event */
  const oninput = ({ target }) => {
    sought = target.value;
    redraw();
  };
  /** @param {Member} member */
  const cars = (member) =>
    member.cars.map((car) => h("div", null, h("span.muted", null, `${car.class} `), car.transponders.join(", ")));
  /** @param {Member} member */
  const isSought = ({ name, cars }) =>
    matches([name, ...cars.flatMap((car) => [car.class, ...car.transponders])].join(" "), sought);
  const found = members.filter((member) => !member.anonymous && isSought(member));
  return card(
    "Members",
    members.length > 0 && [
      h("span.muted", null, count(found.length, "member")),
      h("input.search", {
        type: "search",
        placeholder: "Search",
        "aria-label": "Search the members",
        value: sought,
        oninput,
      }),
      h("a.button.small", { href: `${apiRoot}members.csv`, download: true }, icon("download"), "CSV"),
    ],
    members.length === 0
      ? h(
          "p.padded.muted",
          null,
          "Nobody yet. Add names here, or import a CSV file with a column of names and one of transponders.",
        )
      : table(found.slice(0, mostListed), (member) => ({ "data-key": member.id }), [
          [worded`Driver`, "fill", ({ id, name }) => h("a", { href: `#driver/${id}` }, name)],
          ["Transponder", "number", cars],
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
    const rest =
      waiting.length > 0 ? ` ${count(waiting.length, "name")} will be offered when you name a transponder.` : "";
    toast(`Imported ${count(drivers.length, "transponder")}.${rest}`);
  };
  openDialog(`Import ${file.name}`, () => form(submit, preview.draw(), submitRow("Import")));
}
