// Why a car counts badly: what each line hears, and what each passing looked like.

import { h } from "../lib/dom.js";
import { sentence, timeOfDay } from "../lib/format.js";
import { live } from "../lib/live.js";
import { card, heading } from "../lib/widgets.js";
import { lineCard } from "../parts/line.js";
import { passingCards } from "../parts/passings.js";
import { stationsCard } from "../parts/stations.js";

/** @import {Notice, View} from "../lib/types.js" */

/** @type {View} */
export const signalView = { title: "Signal", icon: "signal", topics: ["health", "spectra", "recent", "heard"], draw };

/** From this width on, cards stand two abreast. */
const twoAbreast = 814;
/** What a second card takes for the gap and its own edges. */
const gutter = 50;

/** @param {number} width */
function draw(width) {
  const { lines = [], notices = [], peers = [] } = live.health ?? {};
  const chartWidth = width < twoAbreast ? width : (width - gutter) / 2;
  return [
    heading("Signal", "A good passing has a dozen frames or more, well above the noise and short of full scale"),
    h(
      "div.columns",
      null,
      h(
        "div.stack",
        null,
        lines.map((line) => lineCard(line, live.spectra?.spectra[line.name], chartWidth)),
      ),
      h("div.stack", null, passingCards(chartWidth), noticesCard(notices)),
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
