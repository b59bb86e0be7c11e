// The station's settings: the keys of its configuration file, as JSON.

import { request } from "./api.js";
import { fetched } from "./fetched.js";
import { live } from "./live.js";

/**
 * What every watcher knows of the station.
 * @typedef {object} Station
 * @property {import("./sport.js").Sport} sport
 * @property {boolean} editable whether the page can change the settings
 * @property {boolean} needs_setup
 * @property {boolean} simulated
 * @property {boolean} has_password
 * @property {boolean} degraded whether some settings could not be used
 * @property {number} revision changes with the settings
 */

/**
 * @typedef {object} LineSettings
 * @property {string} name
 * @property {string} source
 * @property {number | null} [gain]
 * @property {boolean | null} [bias_tee]
 * @property {number | null} [loop_width]
 * @property {string | null} [position]
 * @property {string | null} [device_db]
 */

/**
 * @typedef {object} Settings
 * @property {import("./sport.js").Sport | null} sport
 * @property {LineSettings[]} lines
 * @property {string[]} [feeds]
 * @property {string | null} [listen]
 * @property {string | null} [backups]
 * @property {number | null} [keep_backups]
 * @property {number | null} [elevation]
 * @property {number | null} [geoid_height]
 */

/**
 * How the settings have turned out.
 * @typedef {object} SettingsStatus
 * @property {string} database its path
 * @property {number} port
 * @property {boolean} open whether other devices can reach the page
 * @property {boolean} listen_fixed whether a flag says where the page is served
 * @property {string[]} problems why some settings are not in use
 */

/** @returns {Settings | undefined} */
export function settings() {
  return fetched("settings", live.station?.revision).answer;
}

/** @returns {SettingsStatus | undefined} */
export function settingsStatus() {
  return fetched("settings/status", live.station?.revision).answer;
}

/**
 * Changes the settings. It starts from the latest, since another browser may have changed them.
 * @param {(latest: Settings) => Partial<Settings>} change returns the keys to replace; null removes one
 */
export async function changeSettings(change) {
  const latest = await request("GET", "settings");
  await request("PUT", "settings", change(latest));
}

/**
 * Changes one line, and keeps its other keys.
 * @param {string} name
 * @param {Partial<LineSettings> | null} keys null removes the line
 */
export function changeLine(name, keys) {
  return changeSettings(({ lines }) => {
    const index = lines.findIndex((line) => line.name === name);
    if (index < 0) throw new Error(`the line “${name}” has been renamed or removed in the meantime`);
    if (keys) Object.assign(lines[index], keys);
    else lines.splice(index, 1);
    return { lines };
  });
}

/**
 * Returns only the keys that were edited in a form. The others must not be saved again:
 * another browser may have changed them while the form was open.
 * @template {object} T
 * @param {T} shown the settings when the form was opened
 * @param {Partial<T>} submitted
 */
export function editedKeys(shown, submitted) {
  const before = new Map(Object.entries(shown));
  const edited = Object.entries(submitted).filter(([key, value]) => value !== (before.get(key) ?? null));
  return /** @type {Partial<T>} */ (Object.fromEntries(edited));
}

/**
 * Reads a number field, in which nothing means the default.
 * @param {string} text
 */
export function numberOrNull(text) {
  return text === "" ? null : Number(text);
}
