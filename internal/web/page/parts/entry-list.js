// The part of a race's setup that says who is entered, in grid order.

import { h } from "../lib/dom.js";
import { fetched } from "../lib/fetched.js";
import { transponders } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { redraw } from "../lib/redraw.js";
import { worded } from "../lib/sport.js";
import { inGridOrder } from "./corrections.js";

/** @import {Driver, Entry, Race} from "../lib/types.js" */

/**
 * Returns a race's cars as entries, with the marshals' corrections.
 * @param {Race | null | undefined} race
 * @returns {Entry[]}
 */
export function entriesOf(race) {
  if (!race) return [];
  return inGridOrder(race).map((row) => ({ id: row.entry_id, name: row.driver, transponders: transponders(row) }));
}

/**
 * Makes a list that can be edited.
 * @param {Entry[]} entered
 * @param {Entry[]} lastRace offered while the list is empty
 */
export function entryList(entered, lastRace) {
  let keys = 0;
  const keyed = (/** @type {Entry} */ entry) => ({ key: keys++, entry: { ...entry } });
  let list = entered.map(keyed);
  /** @param {typeof list} changed */
  const set = (changed) => {
    list = changed;
    redraw();
  };

  /**
   * @param {typeof list[number]} item
   * @param {number} i
   */
  const row = (item, i) => {
    const { key, entry } = item;
    const others = () => list.filter((other) => other !== item);
    const up = () => set([...others().slice(0, i - 1), item, ...others().slice(i - 1)]);
    return h(
      "div.entry.field",
      { "data-key": key },
      h("span", null, i + 1),
      h("input", {
        "aria-label": worded`Driver of car ${i + 1}`,
        placeholder: worded`Driver`,
        value: entry.name,
        oninput: (event) => Object.assign(entry, { name: event.target.value }),
      }),
      h("input", {
        "aria-label": worded`Transponders of car ${i + 1}`,
        placeholder: "Transponder",
        value: entry.transponders.join(" + "),
        oninput: (event) => Object.assign(entry, { transponders: readTransponders(event.target.value) }),
      }),
      h(
        "button.tool",
        { type: "button", "aria-label": worded`Move car ${i + 1} up`, disabled: i === 0, onclick: up },
        icon("up"),
      ),
      h(
        "button.tool",
        { type: "button", "aria-label": worded`Remove car ${i + 1}`, onclick: () => set(others()) },
        icon("close"),
      ),
    );
  };

  const rosterChoice = () => {
    /** @type {Driver[]} */
    const roster = fetched("drivers").answer?.drivers ?? [];
    const free = roster.filter((d) => !list.some(({ entry }) => entry.transponders.includes(d.transponder)));
    /** @param {{target: HTMLSelectElement}} event */
    const onchange = ({ target }) => {
      const driver = free.find((d) => d.transponder === target.value);
      target.value = "";
      if (driver) set([...list, keyed({ name: driver.name, transponders: [driver.transponder] })]);
    };
    const options = free.map((d) => h("option", { value: d.transponder }, `${d.name} (${d.transponder})`));
    const first = h("option", { value: "" }, "Add from the roster…");
    return (
      free.length > 0 && h("select", { name: "roster", "aria-label": "Add from the roster", onchange }, first, options)
    );
  };

  const addEmpty = () => set([...list, keyed({ name: "", transponders: [] })]);
  const draw = () =>
    h(
      "div.field.entries",
      { "data-key": "entries" },
      h("span", null, "Entries"),
      h(
        "span.muted",
        null,
        list.length
          ? worded`In grid order. Only these cars score. Write + before a spare transponder.`
          : worded`None, so every car that is heard scores.`,
      ),
      list.map(row),
      h(
        "div.actions",
        { "data-key": "add" },
        rosterChoice(),
        h("button", { type: "button", onclick: addEmpty }, icon("add"), worded`Add a car`),
        list.length === 0 &&
          lastRace.length > 0 &&
          h(
            "button",
            { type: "button", "data-key": "same", onclick: () => set(lastRace.map(keyed)) },
            "As in the last race",
          ),
      ),
    );
  const read = () => list.map(({ entry }) => entry).filter((entry) => entry.name.trim() || entry.transponders.length);
  return { draw, read };
}

/**
 * Only a plus separates two, since long numbers are often written in groups, with spaces or commas.
 * @param {string} text
 */
function readTransponders(text) {
  return text.replace(/\s/g, "").split("+").filter(Boolean);
}
