// What was heard at the finish but did not cross it. The marshal can count it with one tap.

import { inControl } from "../lib/api.js";
import { onSingleClick, openDialog } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { fetched } from "../lib/fetched.js";
import { driverName, lapTime, measure } from "../lib/format.js";
import { reword, worded } from "../lib/sport.js";
import { badge, card, figures, table } from "../lib/widgets.js";
import { corrector } from "./corrections.js";
import { curveChart } from "./passings.js";

/** @import {Race} from "../lib/types.js" */

/**
 * @typedef {object} Approach
 * @property {number} n
 * @property {number} at_s
 * @property {string} car
 * @property {string} id
 * @property {number} hits
 * @property {number} rssi_db
 * @property {string} why
 * @property {string} [cause]
 * @property {boolean} [perhaps_a_lap]
 */

/** @type {Record<string, string>} */
const reasons = { beside: "Beside", turned_back: "Turned back", below_least_level: "Too weak" };

/**
 * What weighed most against a crossing: in a word or two, and as a sentence.
 * @type {Record<string, {short: string, long: string} | undefined>}
 */
const causes = {
  no_shape: { short: "Beside", long: "Its curve shows neither wire, as when a car stays outside the loop." },
  far_weaker: { short: "Too weak", long: "It was far weaker than this car's usual crossings." },
  second_place: {
    short: "Elsewhere",
    long: "It was far weaker than usual, and no lap was due. The loop probably hears this car at another place too.",
  },
  in_background: {
    short: "Background",
    long: "It hardly stood out from the level at which this car is heard anyway.",
  },
  barely_heard: { short: "Barely heard", long: "Only a few scattered frames were heard." },
  on_the_way: { short: "On the way", long: "The car was heard far more strongly just afterwards." },
  same_passing: { short: "Duplicate", long: "It is the rest of a passing that has been counted already." },
};

/** No standings change when an approach comes, so they are asked for at this pace. */
const askEveryMs = 2000;
const mostInRaceView = 8;
const widestChart = 520;

/**
 * Returns a race's approaches for a marshal, and none for others.
 * @param {Race} race
 * @returns {Approach[]}
 */
export function approachesOf(race) {
  if (!inControl() || !race.start) return [];
  const version = race.state === "finished" ? race.state : Math.floor(performance.now() / askEveryMs);
  return fetched(`races/${race.id}/approaches`, version).answer?.approaches ?? [];
}

/** @param {Approach} approach */
function reason({ why, cause = "" }) {
  return (why === "beside" ? causes[cause]?.short : undefined) ?? reasons[why] ?? "No crossing";
}

/** It is short, so that a phone has room for the buttons beside it. @param {Approach} approach */
export function approachRemark(approach) {
  return approach.perhaps_a_lap ? badge("warning", "A lap?") : h("span.muted", null, reason(approach));
}

/**
 * @param {Race} race
 * @param {Approach} approach
 * @param {() => void} [back] opens the dialog that the curve takes the place of
 */
export function approachButtons(race, approach, back) {
  const count = () => corrector(race.id, approach.car)({ action: "add", at_s: approach.at_s });
  return [
    h("button.small", { "data-key": "Curve", onclick: () => openCurve(approach, back) }, "Curve"),
    " ",
    h("button.small", { "data-key": "Count", onclick: onSingleClick(count) }, "Count"),
  ];
}

/**
 * @param {Approach} approach
 * @param {() => void} [back]
 */
function openCurve(approach, back) {
  openDialog(`Transponder ${approach.id} at ${lapTime(approach.at_s)}`, () => {
    const curve = fetched(`approaches/${approach.n}/curve`).answer?.curve;
    const width = Math.min(widestChart, innerWidth - 80);
    const cause = causes[approach.cause ?? ""];
    return [
      curve?.length
        ? curveChart(curve, undefined, width)
        : h("p.muted", null, curve ? "No curve is kept." : "Loading…"),
      figures({ Frames: approach.hits, Strongest: measure(approach.rssi_db, 1, "dB"), Why: reason(approach) }),
      cause && h("p", null, reword(cause.long)),
      back && h("div.actions", null, h("button", { onclick: back }, "Back to the laps")),
    ];
  });
}

/**
 * Lists the approaches that fall where a lap seems to be missing. New ones come
 * last, so that no button moves under the finger.
 * @param {Race} race
 */
export function doubtfulLaps(race) {
  const doubtful = approachesOf(race).filter((approach) => approach.perhaps_a_lap);
  /** @param {Approach} approach */
  const name = ({ car, id }) => {
    const row = race.rows.find((other) => other.car === car);
    return row ? driverName(row) : id;
  };
  const more = doubtful.length - mostInRaceView;
  return (
    doubtful.length > 0 &&
    card(
      "Heard, but not counted",
      h("span.muted", null, more > 0 ? `And ${more} more` : "A lap seems to be missing here"),
      table(doubtful.slice(0, mostInRaceView), ({ n }) => ({ "data-key": n }), [
        [worded`Driver`, "fill", name],
        ["At", "number", ({ at_s }) => lapTime(at_s)],
        ["Why", "number medium", reason],
        ["", "number", (approach) => approachButtons(race, approach)],
      ]),
    )
  );
}
