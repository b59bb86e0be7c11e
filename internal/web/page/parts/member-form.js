// The dialogs that add, change, merge and anonymise a member.

import { request } from "../lib/api.js";
import { confirmFirst, field, form, openDialog, selectField, submitRow } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { fetched } from "../lib/fetched.js";
import { redraw } from "../lib/redraw.js";
import { worded } from "../lib/sport.js";
import { readTransponder } from "./corrections.js";
import { askToTakeOver } from "./naming.js";

/** @import {Member} from "../lib/club-types.js" */
/** @import {Value} from "../lib/dialog.js" */

/** @returns {Member[]} */
function members() {
  return fetched("members").answer?.members ?? [];
}

/** Returns the classes that any member has. @param {Member[]} list */
export function classesOf(list) {
  return [...new Set(list.flatMap(({ cars }) => cars.map((car) => car.class)))].filter(Boolean).sort();
}

/**
 * @param {Partial<Member>} [member] without an id for a new one
 * @param {(saved: Member) => Promise<unknown>} [afterwards]
 */
export function editMember(member = {}, afterwards) {
  const blank = { class: "", transponders: /** @type {string[]} */ ([]) };
  const cars = member.cars?.length ? [...member.cars] : [blank];
  let { id } = member;
  /** @param {Value} value */
  const submit = async (value) => {
    const name = value("name");
    const typed = cars
      .map((_, i) => ({
        class: value(`class${i}`),
        transponders: value(`transponders${i}`)
          .split(/[\s,;]+/)
          .filter(Boolean),
      }))
      .filter((car) => car.class || car.transponders.length > 0);
    const had = cars.flatMap((car) => car.transponders);
    const added = typed.flatMap((car) => car.transponders).filter((transponder) => !had.includes(transponder));
    const wanted = await Promise.all(added.map(readTransponder));
    await askToTakeOver(wanted.map((transponder) => ({ transponder, name })));
    const saved = await request(id ? "PUT" : "POST", id ? `members/${id}` : "members", {
      name,
      spoken: value("spoken"),
      cars: typed,
    });
    id = saved.id; // if the next step fails, a second try must not add them again
    await afterwards?.(saved);
  };
  const addCar = () => {
    cars.push(blank);
    redraw();
  };
  openDialog(member.name ?? worded`Add a driver`, () =>
    form(
      submit,
      field("Name", { name: "name", value: member.name, required: true, autofocus: true }),
      cars.map((car, i) =>
        h(
          "div.fields",
          { "data-key": `car${i}` },
          field("Transponders", { name: `transponders${i}`, value: car.transponders.join(", ") }),
          field("Class", { name: `class${i}`, value: car.class, list: "classes", placeholder: "Any" }),
        ),
      ),
      h(
        "p.muted",
        null,
        "A transponder is its number, its code in Betaflight, or a FLARM address. Put commas between several.",
      ),
      h(
        "datalist",
        { id: "classes" },
        classesOf(members()).map((value) => h("option", { value })),
      ),
      field("Spoken as", { name: "spoken", value: member.spoken }, "Only if the announcer says the name wrongly."),
      h(
        "div.actions",
        { "data-key": "more" },
        h("button.small", { type: "button", onclick: addCar }, "Another class"),
        member.id && rareActions(/** @type {Member} */ (member)),
      ),
      submitRow("Save"),
    ),
  );
}

/** @param {Member} member */
function rareActions(member) {
  const anonymise = () =>
    confirmFirst(
      "Make anonymous",
      `The name ${member.name} is replaced in all results and records, for good. The laps stay. Backups and files that were saved earlier keep the name.`,
      () => request("POST", `members/${member.id}/anonymise`),
    );
  return [
    h("button.small", { type: "button", onclick: () => merge(member) }, "Merge…"),
    h("button.small.danger", { type: "button", onclick: anonymise }, "Make anonymous…"),
  ];
}

/** @param {Member} member */
function merge(member) {
  /** @param {Value} value */
  const submit = async (value) => {
    if (!value("into")) throw new Error("choose the name to keep");
    await request("POST", `members/${member.id}/merge`, { into: Number(value("into")) });
  };
  const others = () => members().filter(({ id, anonymous }) => id !== member.id && !anonymous);
  openDialog(`Merge ${member.name}`, () =>
    form(
      submit,
      selectField(
        "Is the same person as",
        "into",
        [["", "Choose…"], ...others().map(({ id, name }) => [String(id), name])],
        "",
        "That name is kept, with the transponders, laps and championship points of both. It cannot be undone.",
      ),
      submitRow("Merge"),
    ),
  );
}
