// The dialog in which a marshal says which transponders count for an entry.

import { ask, attempt, closeDialog, field, form, openDialog, selectField, submitRow } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { count, driverName, transponders } from "../lib/format.js";
import { worded } from "../lib/sport.js";
import { carName, corrector, inGridOrder, readTransponder, sameTransponder } from "./corrections.js";

/** @import {Race, Row} from "../lib/types.js" */

/**
 * @param {Race} race
 * @param {Row} row an entry's
 */
export function changeTransponders(race, row) {
  const rivals = inGridOrder(race).filter((other) => other.grid !== row.grid);
  const choices = [
    ["", "Another number"],
    ...(race.strays ?? []).map(({ car }) => [car, `${car}, heard but not entered`]),
    ...rivals.flatMap((other) => transponders(other).map((car) => [car, `${car}, entered for ${driverName(other)}`])),
  ];
  /** @param {import("../lib/dialog.js").Value} value */
  const submit = async (value) => {
    const transponder = value("to") || (await readTransponder(value("transponder")));
    const owner = rivals.find((other) => transponders(other).some((own) => sameTransponder(own, transponder)));
    if (owner) {
      const laps = owner.lap_count > 0 ? `, who has ${count(owner.lap_count, "lap")}` : "";
      const words = `Transponder ${transponder} is taken from ${driverName(owner)}${laps}. All its passings in this race will count for ${driverName(row)}.`;
      await ask("Move the transponder", h("p", null, words));
    }
    await corrector(race.id, transponder)({ action: "assign", to: carName(row) });
  };
  /** @param {string} transponder */
  const takeAway = (transponder) => {
    const onclick = () => attempt(() => corrector(race.id, transponder)({ action: "assign" }).then(closeDialog));
    return h("button.small", { type: "button", onclick }, `Take away ${transponder}`);
  };
  openDialog(`Transponders of ${driverName(row)}`, () =>
    form(
      submit,
      selectField(
        "Also count",
        "to",
        choices,
        "",
        worded`All its passings in this race count for this car. No other race changes.`,
      ),
      h("div.if-someone-else", null, field("Number", { name: "transponder" })),
      h("div.actions", null, transponders(row).map(takeAway)),
      submitRow("Count it"),
    ),
  );
}
