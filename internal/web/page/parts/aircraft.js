// What the radar and the flight log share: an aircraft's name, the search for one, and ages that keep counting.

import { h } from "../lib/dom.js";
import { measure } from "../lib/format.js";
import { redraw } from "../lib/redraw.js";

/** @import {Aircraft, Sky} from "../lib/types.js" */

/** An aircraft that has been silent for this long shows its age. */
export const staleAfterS = 10;

/**
 * Returns the name that both the map and its list show.
 * @param {Aircraft} aircraft
 */
export function aircraftName({ driver, competition_number, registration, id }) {
  return driver || competition_number || registration || id;
}

/**
 * Returns the height above sea level, or above the ellipsoid if the station does not know the difference.
 * @param {Aircraft} aircraft
 * @param {Sky} sky
 */
export function height(aircraft, sky) {
  return aircraft.alt_unknown ? "unknown" : measure(aircraft.alt_m - (sky.geoid_height_m ?? 0), 0, "m");
}

/** It is kept between the two views, so that a glider that was found in one is found in the other. */
let sought = "";

export function searchBox() {
  /** @param {{target: HTMLInputElement}} event */
  const oninput = ({ target }) => {
    sought = target.value;
    redraw();
  };
  const label = "Search by registration, competition number or name";
  return h("input.search", { type: "search", placeholder: "Search", "aria-label": label, value: sought, oninput });
}

export function searching() {
  return plain(sought) !== "";
}

/**
 * Reports whether the search fits one of some names. D-1234 is found by d1234 too.
 * @param {(string | undefined)[]} names
 */
export function isSought(...names) {
  return names.some((name) => name && plain(name).includes(plain(sought)));
}

/** @param {string} name */
function plain(name) {
  return name
    .normalize("NFD")
    .replace(/[^\p{L}\p{N}]/gu, "")
    .toLowerCase();
}

let timer = 0;

/** Draws the page again in a second. An aircraft that falls silent brings no news that would. */
export function keepAgeing() {
  clearTimeout(timer);
  timer = setTimeout(redraw, 1000);
}
