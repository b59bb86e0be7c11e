// Lap records and personal bests: of today's layout at #records, and of any at #records/NAME.

import { inControl, request } from "../lib/api.js";
import { confirmFirst, field, form, onSingleClick, openDialog, submitRow, tickField } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { fetched } from "../lib/fetched.js";
import { dateAndTime, lapTime, nameKey, sentence } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { live } from "../lib/live.js";
import { worded } from "../lib/sport.js";
import { badge, card, empty, heading, table } from "../lib/widgets.js";
import { driverLink } from "../parts/practice-board.js";

/** @import {Best, Records} from "../lib/club-types.js" */

/** @type {import("../lib/types.js").View} */
export const recordsView = { title: "Lap records", icon: "results", draw };

/**
 * @param {number} _width
 * @param {string} layout as it stands in the address
 */
function draw(_width, layout) {
  /** @type {{answer?: Records, error?: string}} */
  const { answer: records, error } = fetched(`records?layout=${layout}`, live.board);
  if (!records)
    return error ? empty("warning", "Cannot show the records", sentence(error)) : h("p.muted", null, "Loading…");
  const names = [...new Map(records.layouts.map(({ name }) => [nameKey(name), name])).values()];
  const links = names.map((name) =>
    h(
      "a.button.small",
      {
        href: `#records/${encodeURIComponent(name)}`,
        "aria-current": nameKey(name) === nameKey(records.layout) && "page",
      },
      name,
    ),
  );
  return [
    heading(
      "Lap records",
      records.layout,
      h("a.button", { href: "#practice" }, "Practice"),
      inControl() && layoutButtons(records, names),
    ),
    names.length > 1 && h("div.actions.sections", { "data-key": "layouts" }, links),
    records.classes.length === 0 &&
      empty("results", "No record on this layout yet", "Laps of practice and of races both count."),
    h(
      "div.columns.practice",
      { "data-key": "classes" },
      records.classes.map(({ name, bests }) => card(name, null, bestsTable(bests, false))),
      records.struck.length > 0 && card("Struck laps", null, bestsTable(records.struck, true)),
    ),
  ];
}

/**
 * @param {Best[]} bests
 * @param {boolean} struck
 */
function bestsTable(bests, struck) {
  /** @param {Best} best */
  const change = ({ ref, name, car, time_s }) => {
    const verb = struck ? "Restore" : "Strike";
    const onclick = onSingleClick(() => request(struck ? "DELETE" : "PUT", `records/struck/${ref}`));
    return h("button.small", { "aria-label": `${verb} ${lapTime(time_s)} of ${name || car}`, onclick }, verb);
  };
  /** @param {Best} best */
  const when = ({ race, at }) =>
    h(race ? "a.muted" : "span.muted", { href: race ? `#results/${race}` : null }, dateAndTime(at));
  return table(bests, (best) => ({ "data-key": best.ref }), [
    [
      worded`Driver`,
      "fill wrapping",
      (best) => [
        driverLink(best),
        !struck && best === bests[0] && [" ", badge("good", "Record")],
        h("div", null, when(best)),
      ],
    ],
    ["Lap", "number", (best) => h("strong", null, lapTime(best.time_s))],
    inControl() && ["", "number screen-only", change],
  ]);
}

/**
 * @param {Records} records
 * @param {string[]} names of all layouts
 */
function layoutButtons({ layouts }, names) {
  const last = layouts[layouts.length - 1];
  const takeBack = () =>
    confirmFirst("Undo the change", `The laps on ${last.name} since then will count for the layout before it.`, () =>
      request("DELETE", `layouts/${last.id}`).then(() => location.assign("#records")),
    );
  return [
    last.id > 0 && h("button", { "data-key": "undo", onclick: takeBack }, "Undo the last change"),
    h("button.primary", { "data-key": "layout", onclick: () => changeLayout(names) }, icon("add"), "New layout"),
  ];
}

/** @param {string[]} names */
function changeLayout(names) {
  /** @param {import("../lib/dialog.js").Value} value */
  const submit = async (value) => {
    await request("POST", "layouts", { name: value("name"), whole_day: Boolean(value("whole_day")) });
    location.hash = "records";
  };
  openDialog("New layout", () =>
    form(
      submit,
      field(
        "Name",
        { name: "name", list: "layouts", required: true, autofocus: true },
        "A new name starts new records. An earlier name brings that layout's records back.",
      ),
      h(
        "datalist",
        { id: "layouts" },
        names.map((value) => h("option", { value })),
      ),
      tickField("Today's earlier laps were on it too", "whole_day"),
      submitRow("Save"),
    ),
  );
}
