// One line's card: its spectrum, its levels, and what to do about them.

import { inControl, request } from "../lib/api.js";
import { chart, polyline } from "../lib/chart.js";
import { attempt, openDialog } from "../lib/dialog.js";
import { h, svg } from "../lib/dom.js";
import { count, measure, sentence } from "../lib/format.js";
import { protocolName } from "../lib/protocols.js";
import { badge, card, figures } from "../lib/widgets.js";
import { checkButton } from "./check.js";
import { learnButton } from "./learning.js";
import { gainButton } from "./settings/gain.js";

/** @import {Line, Spectrum, Status} from "../lib/types.js" */

const states = /** @type {const} */ ({
  waiting: ["warning", "Waiting"],
  listening: ["good", "Listening"],
  down: ["danger", "Down"],
  ended: ["plain", "Ended"],
});

/**
 * Makes the link to a line's card, with a warning if the card holds one.
 * @param {Line} line
 * @param {boolean} current
 */
export function lineLink({ name, state, advice }, current) {
  const [tone, words] = state === "listening" && advice ? /** @type {const} */ (["warning", "Level"]) : states[state];
  const attributes = { href: `#signal/${encodeURIComponent(name)}`, "aria-current": current && "true" };
  return h("a.button", attributes, name, tone !== "good" && badge(tone, words));
}

/** @param {Line["state"]} state */
export function lineBadge(state) {
  const [tone, words] = states[state];
  return badge(tone, words);
}

/**
 * @param {Line} line
 * @param {Spectrum | undefined} spectrum
 * @param {number} width in pixels
 */
export function lineCard(line, spectrum, width) {
  const listening = line.state === "listening";
  const tuning = [line.freq_hz && `${line.freq_hz / 1e6} MHz`, line.rate_hz && `${line.rate_hz / 1e6} MS/s`];
  const buttons = [
    listening && gainButton(line.name, line.advised_gain),
    (line.rate_hz || line.state !== "listening") && checkButton(line.name),
    line.can_save && saveButton(line.name),
    line.can_learn && learnButton(line),
  ].filter(Boolean);
  return card(
    line.name,
    [h("span.muted", null, [line.description, ...tuning].filter(Boolean).join(" · ")), lineBadge(line.state)],
    h(
      "div.padded.stack",
      null,
      line.problem && h("p.note.danger", null, sentence(line.problem)),
      listening && spectrum && spectrumChart(spectrum, width),
      listening && line.statuses.map((status) => levels(line, status)),
      listening && spectrum && h(line.advice ? "p.note.warning" : "p.note", null, line.advice ?? "The level is fine."),
      line.remarks?.map((remark) => h("p.muted", null, remark)),
      line.device && h("p.muted", null, `Source: ${line.device}`),
      line.reopens > 0 && h("p.muted", null, `Opened again ${count(line.reopens, "time")}.`),
      inControl() && buttons.length > 0 && h("div.actions", null, buttons),
    ),
  );
}

/**
 * @param {Line} line
 * @param {Status} status
 */
function levels(line, status) {
  const band = line.statuses.length > 1 ? `, ${protocolName(status.protocol)}` : "";
  const noise = { [`Noise${band}`]: measure(status.noise_db, 1, "dB") };
  if (!line.rate_hz && !status.decoded) return figures(noise); // Most decoders report no more.
  return figures({
    ...noise,
    Clipping: measure(status.clipped_pct, 2, "%"),
    "Frames a second": status.decoded,
    "Samples lost": measure(line.lost_s, 1, "s"),
  });
}

/**
 * The axis moves in steps of 20 dB, so that it does not follow every flicker.
 * @param {Spectrum} spectrum
 * @param {number} width
 */
function spectrumChart({ low_hz, step_hz, db }, width) {
  const mhz = (/** @type {number} */ bin) => (low_hz + bin * step_hz) / 1e6;
  const floor = [...db].sort((a, b) => a - b)[db.length >> 1];
  const x = { from: mhz(0), to: mhz(db.length - 1), title: "MHz" };
  const y = { from: 20 * Math.floor(floor / 20 - 0.5), to: 0, title: "dB" };
  return chart({ title: "Spectrum", width, height: 260, x, y }, (toX, toY) => {
    const points = db.map((level, bin) => [toX(mhz(bin)), toY(level)]);
    const ground = [x.to, x.from].map((end) => [toX(end), toY(y.from)]);
    return [
      svg("polygon.area", { points: polyline([...points, ...ground]) }),
      svg("polyline.trace.thin", { points: polyline(points) }),
    ];
  });
}

/** @param {string} name the line's */
function saveButton(name) {
  return h("button", { "data-key": "save", onclick: () => saveRecent(name) }, "Save the last 30 seconds");
}

/** @param {string} name the line's */
function saveRecent(name) {
  let [saving, path] = [true, ""];
  openDialog("Save the last 30 seconds", () => [
    saving && h("p.note.working", null, "Saving…"),
    path && h("p", null, "The samples are in this file on the station. Send it with a bug report."),
    path && h("p.note", null, h("code", null, path)),
  ]);
  attempt(async () => {
    try {
      ({ path } = await request("POST", `lines/${encodeURIComponent(name)}/captures`));
    } finally {
      saving = false;
    }
  });
}
