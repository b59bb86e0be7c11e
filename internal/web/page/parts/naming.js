import { request } from "../lib/api.js";
import { attempt, closeDialog, field, form, openDialog, submitRow } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { live } from "../lib/live.js";
import { recall, remember } from "../lib/saved.js";
import { carName, corrector } from "./corrections.js";

/** @import {Race, Row} from "../lib/types.js" */

/** More would make the list of suggestions slow to draw. */
const mostWaiting = 500;

/** @param {string} transponder */
function path(transponder) {
  return `drivers/${encodeURIComponent(transponder)}`;
}

/**
 * Asks for the name of a race's driver. Only in an open race that is under way
 * does the answer go to the roster; otherwise it is a correction to that race.
 * @param {Race} race
 * @param {Row} row
 * @param {string} [transponder] one of the row's, in an open race
 */
export function nameDriver(race, row, transponder = row.car) {
  if (!row.grid && race.state !== "finished") return nameTransponder(transponder, row.driver);
  /** @param {(name: string) => string} value */
  const submit = async (value) => {
    await corrector(race.id, row.grid ? carName(row) : transponder)({ action: "rename", name: value("name") });
    if (value("keep")) await request("PUT", path(transponder), { name: value("name") });
  };
  const keep = () =>
    h(
      "label.tick",
      null,
      h("input", { type: "checkbox", name: "keep", checked: !row.driver }),
      "Use this name in the next races too",
    );
  // From an earlier race, the roster would reach into the one that is being run.
  const offerToKeep = !row.grid && race.id === live.standings?.id;
  openDialog(row.grid ? `Car ${row.grid}` : `Transponder ${transponder}`, () =>
    form(
      submit,
      field(
        "Driver's name",
        { name: "name", value: row.driver, required: true, autofocus: true },
        `In ${race.rules.name}.`,
      ),
      offerToKeep && keep(),
      submitRow("Save"),
    ),
  );
}

/**
 * Keeps the names of drivers who have no transponder yet, to offer them in this browser.
 * @param {string[]} names
 */
export function awaitTransponders(names) {
  remember("waiting", names.slice(0, mostWaiting).join("\n"));
}

function waitingNames() {
  const named = new Set(live.drivers?.drivers.map((driver) => driver.name));
  return recall("waiting")
    .split("\n")
    .filter((name) => name && !named.has(name));
}

/**
 * Asks who drives a transponder.
 * @param {string} [transponder] asked for too, if it is not given
 * @param {string} [name] the name that it has now
 */
export function nameTransponder(transponder, name) {
  const forget = () => attempt(() => request("DELETE", path(transponder ?? "")).then(closeDialog));
  openDialog(transponder ? `Transponder ${transponder}` : "Add a driver", () =>
    form(
      (value) => request("PUT", path(transponder ?? value("transponder")), { name: value("name") }),
      field(
        "Driver's name",
        { name: "name", value: name, list: "waiting", required: true, autofocus: true },
        "In a race without entries, transponders with the same name count as one car. Finished races keep their names.",
      ),
      h(
        "datalist",
        { id: "waiting" },
        waitingNames().map((value) => h("option", { value })),
      ),
      !transponder &&
        field(
          "Transponder",
          { name: "transponder", required: true, pattern: "\\s*(\\w+:)?[0-9A-Fa-f]+\\s*" },
          "Its number, its code in Betaflight, or a FLARM address.",
        ),
      submitRow("Save", name && h("button.danger", { type: "button", onclick: forget }, "Forget the name")),
    ),
  );
}
