// A knock-out, drawn as a tree: a line leads from each race to the one that its winner goes on to.

import { h } from "../../lib/dom.js";
import { count, ordinal } from "../../lib/format.js";
import { badge, card } from "../../lib/widgets.js";
import { run, upTo } from "./state.js";

/** @import {Bracket, Final, MeetingClass, Placing, PlannedRace} from "../../lib/meeting-types.js" */

/**
 * @param {MeetingClass} group
 * @param {Bracket} bracket
 * @param {PlannedRace[]} races the class's
 */
export function bracketCard(group, bracket, races) {
  const routes = routesOf(bracket);
  const numbers = upTo(bracket.races.length);
  /** Returns the races whose winners go on to a race, or to none. @param {number} number */
  const feeders = (number) => numbers.filter((earlier) => routes[earlier - 1][0] === number);
  /** @type {(number: number) => number} */
  const depth = (number) => 1 + Math.max(0, ...feeders(number).map(depth));
  /** @type {(number: number) => HTMLElement} */
  const branch = (number) => {
    const name = nameOf(bracket, number);
    const legs = races.filter((race) => race.final === name);
    const result = group.finals.find((final) => final.name === name);
    return h(
      "div.branch",
      { "data-key": number },
      feeders(number).length > 0 && h("div.feeders", null, feeders(number).map(branch)),
      h("section.bout", { style: `order: ${number}` }, bout(bracket, number, routes[number - 1], legs, result)),
    );
  };
  const ends = feeders(0).reverse();
  const tree = h("div.bracket", { style: `--columns: ${Math.max(...ends.map(depth))}` }, ends.map(branch));
  return card(`${group.name}: ${bracket.name}`, null, h("div.scrolling.bracket-frame", null, tree));
}

/**
 * Returns, for each place of each race, the race that it leads to, or 0.
 * @param {Bracket} bracket
 */
function routesOf({ races }) {
  const routes = races.map((seats) => seats.map(() => 0));
  for (const [i, seats] of races.entries()) {
    for (const { race, place } of seats) {
      if (race && place) routes[race - 1][place - 1] = i + 1;
    }
  }
  return routes;
}

/**
 * @param {Bracket} bracket
 * @param {number} number
 */
function nameOf(bracket, number) {
  return number === bracket.races.length ? "final" : `race ${number}`;
}

/**
 * @param {Bracket} bracket
 * @param {number} number
 * @param {number[]} route
 * @param {PlannedRace[]} legs none if the race would decide nothing
 * @param {Final | undefined} result
 */
function bout(bracket, number, route, legs, result) {
  const race = legs.at(-1);
  const title = h("h3", null, number === bracket.races.length ? "Final" : `Race ${number}`);
  if (!race) return [h("header", null, title), h("p.muted", null, "Not needed: it would decide nothing")];
  /** @param {Placing} row */
  const finisher = ({ position, name, scores = [], wins = 0 }) => {
    const ahead = route[0] ? route[position - 1] === route[0] : position === 1 && result?.finished;
    return h(
      "li",
      { class: ahead && scores.some(({ laps }) => laps) && "ahead" },
      h("b", null, position),
      h("span", null, name),
      h("small", null, race.leg ? count(wins, "win") : run(scores[0])),
    );
  };
  const raced = legs.some(({ state }) => state === "finished");
  const rows = raced
    ? result?.rows.map(finisher)
    : race.grid.map(({ name, from }) =>
        h("li", null, name ? [h("span", null, name), h("small", null, from)] : h("span.muted", null, from)),
      );
  return [
    h("header", null, title, state(race)),
    h("ol", null, rows),
    route[0] > 0 && h("p.muted", null, routeInWords(bracket, route)),
  ];
}

/** @param {PlannedRace} race */
function state({ state, race, name }) {
  if (state === "finished") {
    return h("a.screen-only", { href: `#results/${race}`, "aria-label": `Result of ${name}` }, "Laps");
  }
  if (state === "cancelled") return badge("warning", "Not run");
  if (state === "ready") return badge("good", "On the grid");
  return state === "running" && badge("good", "Running");
}

/**
 * Says where a race's places lead, as in "1st–2nd to race 6 · 3rd–4th out".
 * @param {Bracket} bracket
 * @param {number[]} route
 */
function routeInWords(bracket, route) {
  const groups = [];
  for (let first = 0, last = 0; first < route.length; first = ++last) {
    while (route[last + 1] === route[first]) last++;
    const places = first === last ? ordinal(first + 1) : `${ordinal(first + 1)}–${ordinal(last + 1)}`;
    const fate = route[first] ? `to ${nameOf(bracket, route[first])}` : "out";
    // No line breaks within a group, neither at a space nor after the dash.
    groups.push(`${places} ${fate}`.replaceAll(" ", "\u00a0").replace("–", "–\u2060"));
  }
  return groups.join(" · ");
}
