// What is too large or too still to be pushed to every watcher is fetched by the view that shows it.

import { changes, request } from "./api.js";
import { live } from "./live.js";
import { redraw } from "./redraw.js";

const paceMs = 1000;
/** A view that is left open all day asks for thousands of curves. */
const mostEntries = 100;

/**
 * @typedef {object} Entry
 * @property {any} [answer]
 * @property {string} [error]
 * @property {unknown} version what the answer is as new as
 * @property {string} revision the station's, and how many of this page's changes the answer includes
 * @property {boolean} asking while the request is under way
 * @property {boolean} resting for paceMs after it
 */

/** @type {Map<string, Entry>} */
const entries = new Map();

/**
 * Returns the latest answer to a GET, if there is one yet, and redraws the page
 * when another arrives. It asks again at once after any change to the station's results,
 * and at a gentle pace when version changes or the request failed.
 * @param {string} path
 * @param {unknown} [version]
 * @returns {{answer?: any, error?: string}}
 */
export function fetched(path, version) {
  const known = entries.get(path);
  const revision = `${live.revision?.revision} ${changes}`;
  const isFresh = known?.revision === revision && (known.resting || (known.version === version && !known.error));
  if (known && (isFresh || known.asking)) return known;
  const entry = { ...known, version, revision, asking: true, resting: true };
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
  entry.asking = false;
  redraw();
  setTimeout(() => {
    entry.resting = false;
    redraw();
  }, paceMs);
}

export function forgetFetched() {
  entries.clear();
}
