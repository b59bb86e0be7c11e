// Why a car counts badly: what each line hears, and what each passing looked like.

import { h } from "../lib/dom.js";
import { sentence, timeOfDay } from "../lib/format.js";
import { live } from "../lib/live.js";
import { card, heading } from "../lib/widgets.js";
import { lineCard, lineLink } from "../parts/line.js";
import { passingCards } from "../parts/passings.js";
import { stationsCard } from "../parts/stations.js";

/** @import {Notice, View} from "../lib/types.js" */

/** @type {View} */
export const signalView = { title: "Signal", icon: "signal", topics: ["health", "spectra", "recent", "heard"], draw };

/** From this width on, cards stand two abreast. */
const twoAbreast = 814;
/** What a second card takes for the gap and its own edges. */
const gutter = 50;

/**
 * @param {number} width
 * @param {string} chosen a line's name, as it stands in the address
 */
function draw(width, chosen) {
  const { lines = [], notices = [], peers = [] } = live.health ?? {};
  const line = lines.find(({ name }) => encodeURIComponent(name) === chosen) ?? lines.at(0);
  const chartWidth = width < twoAbreast ? width : (width - gutter) / 2;
  const [curve, passings] = passingCards(chartWidth);
  const links = lines.length > 1 && lines.map((other) => lineLink(other, other === line));
  const compare = Math.max(lines.length, peers.length) > 1 && h("a.button", { href: "#compare" }, "Compare lines");
  return [
    heading("Signal", "What each line hears. Levels are in dB below full scale.", links, compare),
    h(
      "div.columns",
      null,
      h("div.stack", null, line && lineCard(line, live.spectra?.spectra[line.name], chartWidth), noticesCard(notices)),
      h("div.stack", null, curve, passings),
    ),
    stationsCard(peers),
  ];
}

/** @param {Notice[]} notices */
function noticesCard(notices) {
  /** @param {Notice} notice */
  const entry = ({ time, line, message }) =>
    h(
      "p",
      null,
      h("span.muted", null, [timeOfDay(time), line].filter(Boolean).join(" · ")),
      h("br"),
      sentence(message),
    );
  return notices.length > 0 && card("Notices", null, h("div.padded.stack", null, notices.map(entry)));
}
