// The health and the clock of every line that sector times rest on.

import { h } from "../lib/dom.js";
import { ago, measure, sentence, unknown } from "../lib/format.js";
import { secondsSince } from "../lib/live.js";
import { badge, card, table } from "../lib/widgets.js";

/** @import {Peer} from "../lib/types.js" */

/** As race.PoorClockS: beyond this error, times are marked. */
const poorClockS = 0.001;

/** @type {Record<string, string>} */
const bases = { reference: "Reference", codes: "Time codes", network: "Network time", wall: "Unchecked" };

/** @param {Peer[]} peers */
export function stationsCard(peers) {
  if (peers.length === 0) return null;
  const problems = peers.filter((peer) => peer.problem);
  return card(
    "Stations and clocks",
    null,
    table(peers, (peer) => ({ "data-key": name(peer) }), [
      ["Line", "fill", name],
      ["State", "number", state],
      ["Backlog", "number medium", (peer) => peer.backlog],
      [
        "Round trip",
        "number wide",
        (peer) => (peer.round_trip_s ? measure(1000 * peer.round_trip_s, 1, "ms") : unknown),
      ],
      ["Noise", "number wide", (peer) => (peer.noise_db ? measure(peer.noise_db, 1, "dB") : unknown)],
      ["Clock by", "number medium", (peer) => bases[peer.clock_basis ?? ""] ?? unknown],
      ["Clock error", "number", clockError],
    ]),
    problems.length > 0 &&
      h(
        "div.padded.stack",
        null,
        problems.map((peer) => h("p.note.warning", null, `${name(peer)}: ${sentence(peer.problem ?? "")}`)),
      ),
  );
}

/** @param {Peer} peer */
function name({ station, line }) {
  return [station, line].filter(Boolean).join("/");
}

/** @param {Peer} peer */
function state({ online, last_seen }) {
  if (online) return badge("good", "Online");
  return badge("danger", last_seen ? `Last seen ${ago(secondsSince(last_seen))}` : "Offline");
}

/** @param {Peer} peer */
function clockError({ clock_basis, clock_error_s }) {
  if (clock_basis === "reference") return unknown;
  if (!clock_basis || clock_basis === "wall") return badge("warning", "Unknown");
  const poor = clock_error_s > poorClockS;
  return badge(poor ? "warning" : "good", `± ${measure(1000 * clock_error_s, poor ? 1 : 3, "ms")}`);
}
