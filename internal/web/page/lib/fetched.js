// What is too large or too still to be pushed to every watcher is fetched by the view that shows it.

import { changes, request } from "./api.js";
import { redraw } from "./redraw.js";

const paceMs = 1000;
/** A view that is left open all day asks for thousands of curves. */
const mostEntries = 100;

/**
 * @typedef {object} Entry
 * @property {any} [answer]
 * @property {string} [error]
 * @property {unknown} version what the answer is as new as
 * @property {number} changes how many of this page's changes it includes
 * @property {boolean} resting while the request is under way, and for paceMs after it
 */

/** @type {Map<string, Entry>} */
const entries = new Map();

/**
 * Returns the latest answer to a GET, if there is one yet, and redraws the page
 * when another arrives. It asks again at once after a change made on this page,
 * and at a gentle pace when version changes or the request failed.
 * @param {string} path
 * @param {unknown} [version]
 * @returns {{answer?: any, error?: string}}
 */
export function fetched(path, version) {
  const known = entries.get(path);
  if (known?.changes === changes && (known.resting || (known.version === version && !known.error))) return known;
  const entry = { ...known, version, changes, resting: true };
  if (entries.size >= mostEntries) entries.clear();
  entries.set(path, entry);
  refresh(path, entry);
  return entry;
}

/**
 * @param {string} path
 * @param {Entry} entry
 */
async function refresh(path, entry) {
  try {
    entry.answer = await request("GET", path);
    entry.error = undefined;
  } catch (failure) {
    entry.error = /** @type {Error} */ (failure).message;
  }
  redraw();
  setTimeout(() => {
    entry.resting = false;
    redraw();
  }, paceMs);
}

export function forgetFetched() {
  entries.clear();
}
