// Who has come to a meeting. It is open until the first race is set up.

import { request } from "../lib/api.js";
import { onSingleClick } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { fetched } from "../lib/fetched.js";
import { matches, nameKey } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { redraw } from "../lib/redraw.js";
import { worded } from "../lib/sport.js";
import { card } from "../lib/widgets.js";
import { classesOf, editMember } from "./member-form.js";

/** @import {Member} from "../lib/club-types.js" */
/** @import {Meeting} from "../lib/meeting-types.js" */

/** More would be too slow to draw, and too long to read. The search finds the rest. */
const mostOffered = 200;
let sought = "";
addEventListener("hashchange", () => {
  sought = "";
});

/**
 * @param {Meeting} meeting
 * @returns {import("../lib/dom.js").Child}
 */
export function signOn(meeting) {
  if (!meeting.sign_on) return null;
  /** @type {Member[]} */
  const members = (fetched("members").answer?.members ?? []).filter((/** @type {Member} */ m) => !m.anonymous);
  const { by_crossing, classes } = meeting.sign_on;
  const offered = new Map([...classesOf(members), ...classes].map((name) => [nameKey(name), name]));
  const switchCrossing = onSingleClick(() => change(meeting, { by_crossing: !by_crossing }));
  /** @param {{target: HTMLInputElement}} event */
  const oninput = ({ target }) => {
    sought = target.value;
    redraw();
  };
  return [
    h(
      "div.actions",
      { "data-key": "sign-on" },
      h("input.search", {
        type: "search",
        placeholder: "Search",
        "aria-label": "Search all members",
        value: sought,
        oninput,
      }),
      h(
        "button.tickable",
        { "aria-pressed": `${by_crossing}`, onclick: switchCrossing },
        "Sign on by crossing the line",
      ),
    ),
    h(
      "div.columns",
      { "data-key": "classes" },
      (offered.size > 0 ? [...offered.values()] : ["Open"]).map((name) => classCard(meeting, name, members)),
    ),
  ];
}

/**
 * @param {Meeting} meeting
 * @param {object} body
 */
async function change({ id }, body) {
  await request("POST", `meetings/${id}/sign-on`, body);
  // An empty meeting shows its sign-on at any address, and must not leave it at the first tick.
  if (location.hash.startsWith("#meeting")) location.replace(`#meeting/${id}/sign-on`);
}

/**
 * Offers those who have raced in a class or have none. A search offers anyone.
 * @param {Meeting} meeting
 * @param {string} name the class's
 * @param {Member[]} members
 */
function classCard(meeting, name, members) {
  const entries = meeting.classes.find((group) => nameKey(group.name) === nameKey(name))?.entries ?? [];
  /** @param {Member} member */
  const entryOf = (member) => entries.find((entry) => entry.member === member.id);
  /** @param {Member} member */
  const belongs = ({ cars }) =>
    cars.every((car) => !car.class) || cars.some((car) => nameKey(car.class) === nameKey(name));
  const shown = members.filter((member) =>
    sought ? matches(member.name, sought) : belongs(member) || entryOf(member),
  );
  /** @param {Member} member @param {boolean} present */
  const send = (member, present) => change(meeting, { member: member.id, class: name, present });
  /** @param {Member} member */
  const tick = (member) => {
    const entry = entryOf(member);
    const onclick = onSingleClick(() => send(member, !entry));
    return h(
      "button.tickable",
      { "data-key": member.id, "aria-pressed": `${Boolean(entry)}`, onclick },
      member.name,
      entry?.transponders.length === 0 && h("span.muted", null, "no transponder"),
    );
  };
  const newcomer = () => editMember({ cars: [{ class: name, transponders: [] }] }, (saved) => send(saved, true));
  return card(
    name,
    [
      h("span.muted", null, `${entries.length} signed on`),
      h("button.small", { onclick: newcomer }, icon("add"), worded`New driver`),
    ],
    h(
      "div.padded.ticks",
      null,
      shown.filter((member, i) => i < mostOffered || entryOf(member)).map(tick),
      shown.length === 0 &&
        h("p.muted", null, sought ? "No member has that name." : "Nobody has raced in this class yet."),
    ),
  );
}
