// The latest passings, and the curve of one of them with the time that was chosen.

import { chart, polyline } from "../lib/chart.js";
import { h, svg } from "../lib/dom.js";
import { fetched } from "../lib/fetched.js";
import { measure, timeOfDay, unknown } from "../lib/format.js";
import { live } from "../lib/live.js";
import { protocolName, protocolOf } from "../lib/protocols.js";
import { redraw } from "../lib/redraw.js";
import { worded } from "../lib/sport.js";
import { badge, card, figures, table } from "../lib/widgets.js";

/** @import {CurvePoint, Passing} from "../lib/types.js" */

/** A passing of fewer frames is close to being missed. */
const fewHits = 4;

/** While a passing is chosen, the list holds still. @type {{passing: Passing, list: Passing[]} | null} */
let held = null;
/** What was drawn last, to show while the next curve is fetched. @type {{passing: Passing, curve: CurvePoint[]} | undefined} */
let drawn;

/**
 * Returns the card with the curve, and the card with the list.
 * @param {number} width a chart's, in pixels
 */
export function passingCards(width) {
  const list = held?.list ?? [...(live.recent?.passings ?? [])].reverse();
  if (list.length === 0) return [card("Curve", null, h("p.padded.muted", null, "Each passing's curve appears here."))];
  const wanted = held?.passing ?? list.find(onTrack) ?? list[0];
  const { answer } = fetched(`passings/${wanted.seq}/curve`);
  if (answer) drawn = { passing: wanted, curve: answer.curve };
  /** @param {Passing} passing */
  const choose = (passing) =>
    h(
      "button.name",
      {
        onclick: () => hold({ passing, list }),
        "aria-label": `Curve of ${driver(passing)} at ${timeOfDay(passing.time)}`,
      },
      driver(passing),
    );
  const rows = table(list, (p) => ({ "data-key": p.seq, "aria-current": p.seq === drawn?.passing.seq && "true" }), [
    ["Time", "", (p) => h("span.muted", null, timeOfDay(p.time))],
    [worded`Driver`, "fill", choose],
    ["Line", "number medium", (p) => h("span.muted", null, p.line)],
    ["Frames", "number", frames],
    ["Level", "number", level],
  ]);
  const aside = held
    ? h("button.small", { onclick: () => hold(null) }, "Follow the latest")
    : h("span.muted", null, "Choose one to hold it");
  return [
    drawn ? curveCard(drawn.passing, drawn.curve, width) : card("Curve", null),
    card("Passings", aside, h("div.passings", null, rows)),
  ];
}

/** An aircraft's passing rests on two fixes, and has no curve. @param {Passing} passing */
function onTrack({ protocol }) {
  return protocolOf(protocol)?.band !== "air";
}

/** @param {typeof held} choice */
function hold(choice) {
  held = choice;
  redraw();
}

/** @param {Passing} passing */
function driver({ id, protocol }) {
  const family = protocolOf(protocol)?.family;
  const same = live.heard?.heard.find((heard) => heard.id === id && protocolOf(heard.protocol)?.family === family);
  return same?.driver || id;
}

/** Some decoders count no frames. @param {Passing} passing */
function frames(passing) {
  if (passing.hits === 0) return unknown;
  return passing.hits < fewHits && onTrack(passing) ? badge("warning", passing.hits) : passing.hits;
}

/** A receiver on a serial port reports no level. @param {Passing} passing */
function level({ rssi_db }) {
  return rssi_db ? measure(rssi_db, 1, "dB") : unknown;
}

/**
 * @param {Passing} passing
 * @param {CurvePoint[]} curve
 * @param {number} width
 */
function curveCard(passing, curve, width) {
  const statuses = live.health?.lines.find((line) => line.name === passing.line)?.statuses ?? [];
  const noise = statuses.length === 1 ? statuses[0].noise_db : undefined;
  return card(
    "Curve",
    [h("strong", null, driver(passing)), badge("plain", `${protocolName(passing.protocol)} ${passing.id}`)],
    h(
      "div.padded.stack",
      null,
      curve.length > 0 ? curveChart(curve, noise, width) : h("p.no-curve.muted", null, "This passing has no curve."),
      figures({
        Frames: passing.hits || unknown,
        Strongest: level(passing),
        "Above the noise": noise && passing.rssi_db ? measure(passing.rssi_db - noise, 0, "dB") : unknown,
        Speed: passing.speed_mps ? measure(passing.speed_mps * 3.6, 0, "km/h") : unknown,
      }),
    ),
  );
}

/**
 * @param {CurvePoint[]} curve
 * @param {number | undefined} noise
 * @param {number} width
 */
export function curveChart(curve, noise, width) {
  const reach = 1100 * Math.max(0.005, ...curve.map((point) => Math.abs(point.offset_s)));
  const lowest = Math.min(noise || 0, ...curve.map((point) => point.rssi_db));
  const x = { from: -reach, to: reach, title: "Milliseconds from the chosen time" };
  const y = { from: 10 * Math.floor(lowest / 10 - 0.3), to: 0, title: "dB" };
  return chart({ title: "Level of each frame of the passing", width, height: 260, x, y }, (toX, toY) => [
    noise && [
      svg("rect.noise", {
        x: toX(x.from),
        width: toX(x.to) - toX(x.from),
        y: toY(noise),
        height: toY(y.from) - toY(noise),
      }),
      svg("text", { x: toX(x.from) + 6, y: toY(noise) - 5 }, "Noise"),
    ],
    svg("line.chosen", { x1: toX(0), x2: toX(0), y1: toY(y.from), y2: toY(0) - 8 }),
    svg("text.chosen", { x: toX(0), y: toY(0) - 14, "text-anchor": "middle" }, "Chosen time"),
    svg("polyline.trace.thin.old", { points: polyline(curve.map((p) => [toX(1000 * p.offset_s), toY(p.rssi_db)])) }),
    curve.map((p) => svg("circle.dot", { cx: toX(1000 * p.offset_s), cy: toY(p.rssi_db), r: 3 })),
  ]);
}
