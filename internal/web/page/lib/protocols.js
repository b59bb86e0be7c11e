// What the station's table says of each protocol.

import { fetched } from "./fetched.js";

/** @typedef {{name: string, title: string, band: "loop" | "infrared" | "air", family: string}} Protocol */

/** @type {Protocol[] | undefined} */
let table;

/**
 * Returns a protocol's row, once the table has come.
 * @param {string} name
 */
export function protocolOf(name) {
  table ??= fetched("protocols").answer?.protocols;
  return table?.find((row) => row.name === name);
}

/** @param {string} name */
export function protocolName(name) {
  return protocolOf(name)?.title ?? name;
}
