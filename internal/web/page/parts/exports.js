import { apiRoot } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { icon } from "../lib/icons.js";

/**
 * @param {string} label
 * @param {string} path
 */
export function download(label, path) {
  return h("a.button", { href: apiRoot + path, download: true }, icon("download"), label);
}

/** @param {number} id the race's */
export function raceExports(id) {
  return [
    download("Results CSV", `races/${id}/results.csv`),
    download("Laps CSV", `races/${id}/laps.csv`),
    download("JSON", `races/${id}/results.json`),
  ];
}
