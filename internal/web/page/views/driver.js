// One driver's stints of today, personal bests and history: #driver/ID for a member, and #car/NUMBER for a guest.

import { h } from "../lib/dom.js";
import { fetched } from "../lib/fetched.js";
import { count, dateAndTime, lapTime, sentence, timeOfDay } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { live } from "../lib/live.js";
import { worded } from "../lib/sport.js";
import { card, empty, figures, heading, table } from "../lib/widgets.js";
import { hearsLapsOf, toggleLapsOf } from "../parts/announcer.js";
import { consistency, figureColumns } from "../parts/practice-board.js";

/** @import {Board, History, PracticeRow, Stint} from "../lib/club-types.js" */
/** @import {Child} from "../lib/dom.js" */
/** @import {View} from "../lib/types.js" */

/** @type {View} */
export const driverView = { title: "Driver", icon: "drivers", draw: (_width, id) => memberPage(Number(id)) };
/** @type {View} */
export const carView = { title: "Car", icon: "drivers", draw: (_width, car) => guestPage(car) };

/**
 * @param {number} id
 * @param {...Child} actions
 */
export function memberPage(id, ...actions) {
  const lastLaps = String(live.board?.drivers.filter((row) => row.member === id).map((row) => row.last_at));
  /** @type {{answer?: History, error?: string}} */
  const { answer: history, error } = fetched(`members/${id}`, lastLaps);
  if (!history)
    return error ? empty("warning", worded`Cannot show this driver`, sentence(error)) : h("p.muted", null, "Loading…");
  const { member } = history;
  return h(
    "div.stack.me.practice",
    { "data-key": "driver" },
    heading(member.name, "Practice and history", hearButton({ name: member.name }), actions),
    today((row) => row.member === member.id),
    history.bests.length > 0 && bestsCard(history),
    history.days.length > 0 && daysCard(history),
  );
}

/** @param {string} asked a transponder, as it stands in the address */
function guestPage(asked) {
  const car = new URLSearchParams(`car=${asked}`).get("car") ?? "";
  return h(
    "div.stack.me.practice",
    { "data-key": "guest" },
    heading(car, "Once race control has named this transponder, its history shows too", hearButton({ car })),
    today((row) => row.car === car),
  );
}

/** @param {{name?: string, car?: string}} whose */
function hearButton(whose) {
  const on = hearsLapsOf(whose);
  const attributes = { "data-key": "hear", "aria-pressed": `${on}`, onclick: () => toggleLapsOf(whose) };
  return h("button.small", attributes, icon("speech"), on ? "Stop the voice" : "Hear the laps");
}

/** @param {(row: PracticeRow) => boolean} isOwn */
function today(isOwn) {
  const own = live.board?.drivers.filter(isOwn) ?? [];
  if (own.length === 0) return h("p.note", { "data-key": "today" }, "No practice today yet.");
  /** @type {Board | undefined} */
  const board = fetched("practice", JSON.stringify(own)).answer;
  return board?.drivers.filter(isOwn).map((row) => {
    const summary = {
      Best: lapTime(row.best_s),
      [`Best ${board.in_a_row}`]: lapTime(row.best_in_a_row_s),
      Consistency: consistency(row),
    };
    const stints = (row.stints ?? []).map((stint) => stintSection(stint, row)).reverse();
    return card(`Today · ${row.class || row.car}`, null, h("div.padded.stack", null, figures(summary), stints));
  });
}

/**
 * @param {Stint} stint
 * @param {PracticeRow} row
 */
function stintSection(stint, row) {
  const laps = stint.laps.map((time_s, i) =>
    stint.uncounted?.includes(i + 1)
      ? h("li.uncounted", { title: "Doubtful or struck, so it sets no best" }, `${lapTime(time_s)}?`)
      : h("li", { class: time_s === row.best_s && "best" }, lapTime(time_s)),
  );
  const facts = ` · ${count(stint.lap_count, "lap")} · average ${lapTime(stint.average_s)}`;
  return h(
    "section.stint",
    { "data-key": stint.start },
    h("p", null, h("strong", null, timeOfDay(stint.start)), h("span.muted", null, facts)),
    h("ol", null, laps),
  );
}

/** @param {History} history */
function bestsCard({ bests }) {
  return card(
    "Personal bests",
    h("a", { href: "#records" }, "Lap records"),
    table(bests, (best) => ({ "data-key": best.ref }), [
      [
        "Class",
        "fill wrapping",
        (best) => [best.class, h("div.muted", null, `${best.layout} · ${dateAndTime(best.at)}`)],
      ],
      ["Lap", "number", (best) => h("strong", null, lapTime(best.time_s))],
    ]),
  );
}

/** @param {History} history */
function daysCard({ days, in_a_row }) {
  return card(
    "History",
    h("span.muted", null, "Practice and races"),
    table(days, (visit) => ({ "data-key": `${visit.day} ${visit.class} ${visit.layout}` }), [
      ["Day", "fill wrapping", (visit) => [visit.day, h("div.muted", null, `${visit.class} · ${visit.layout}`)]],
      ["Best", "number", (visit) => h("strong", null, lapTime(visit.best_s))],
      ...figureColumns(in_a_row),
    ]),
  );
}
