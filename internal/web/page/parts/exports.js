import { apiRoot, saveFile } from "../lib/api.js";
import { onSingleClick } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { icon } from "../lib/icons.js";

/**
 * @param {string} label
 * @param {string} path
 * @param {string} [name] the file's, where the station gives it none
 */
export function download(label, path, name) {
  return h("a.button", { href: apiRoot + path, download: name ?? true }, icon("download"), label);
}

/** @param {number} id the race's */
export function raceExports(id) {
  return [
    download("Results CSV", `races/${id}/results.csv`),
    download("Laps CSV", `races/${id}/laps.csv`),
    download("JSON", `races/${id}`, `race-${id}.json`),
  ];
}

/** Makes race control's button for a copy of the whole database. */
export function downloadRecord() {
  return h("button", { onclick: onSingleClick(() => saveFile("record.db")) }, icon("download"), "Download the record");
}
