// The station's state, kept up to date by server-sent events. Every message
// holds a topic's whole state, so a new connection is all it takes to catch up.

import { inControl, readEvents } from "./api.js";
import { redraw } from "./redraw.js";

/** @import {Topics} from "./types.js" */
/** @typedef {keyof Topics} Topic */

/** The station sends its clock every two seconds. Wi-Fi can fail without a word, so this much silence is a loss. */
const silenceMs = 7000;
const retryMs = 1000;
const handoverMs = 100;

/** The latest state of each topic that has been followed. @type {Partial<Topics>} */
export const live = {};

/** @type {"connecting" | "live" | "lost"} */
export let connection = "connecting";

/** @type {AbortController | undefined} */
let stream;
/** @type {Topic[]} */
let followed = [];
let followedInControl = false;
let reconnectTimer = 0;
/** The latest readings of the station's clock, less this page's. @type {number[]} */
let offsetsMs = [];

/**
 * Follows these topics and no others. None hangs up.
 * @param {Topic[]} topics
 */
export function follow(topics) {
  if (String(topics) === String(followed) && inControl() === followedInControl) return;
  followed = topics;
  followedInControl = inControl();
  connect();
}

async function connect() {
  stream?.abort();
  clearTimeout(reconnectTimer);
  if (followed.length === 0) return;
  stream = new AbortController();
  const { signal } = stream;
  reconnectAfter(silenceMs);
  let readings = /** @type {number[]} */ ([]);
  const ended = await readEvents(`events?topics=${followed}`, signal, (name, data) => {
    if (name === "clock") {
      readings = [...readings.slice(-4), Date.parse(data.now) - performance.now()];
      offsetsMs = readings;
      setConnection("live");
      reconnectAfter(silenceMs);
    } else {
      live[/** @type {Topic} */ (name)] = data;
      redraw();
    }
  }).then(
    () => true,
    () => false,
  );
  if (signal.aborted) return;
  // A station that takes new settings ends its streams in good order, and is back in a moment.
  if (ended && readings.length > 0) {
    clearTimeout(reconnectTimer);
    reconnectTimer = setTimeout(connect, handoverMs * (1 + Math.random()));
    return;
  }
  setConnection("lost");
  reconnectAfter(retryMs * (1 + Math.random()));
}

/** @param {number} ms */
function reconnectAfter(ms) {
  clearTimeout(reconnectTimer);
  reconnectTimer = setTimeout(() => {
    setConnection("lost");
    connect();
  }, ms);
}

/** @param {typeof connection} state */
function setConnection(state) {
  if (connection !== state) redraw();
  connection = state;
}

/**
 * Returns the seconds since a time on the station's clock, which need not agree
 * with this device's. The greatest offset is that of the least delayed reading.
 * @param {string} time in RFC 3339
 */
export function secondsSince(time) {
  return (performance.now() + Math.max(...offsetsMs) - Date.parse(time)) / 1000;
}
