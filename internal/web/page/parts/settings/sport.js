// Choosing the sport.

import { h } from "../../lib/dom.js";
import { changeSettings } from "../../lib/settings.js";
import { choice } from "./fields.js";

/** @import {Sport} from "../../lib/sport.js" */

export const sports = {
  cars: { title: "RC cars", hint: "A wire loop in the track, or a decoder that you already have.", lineName: "finish" },
  drones: { title: "Drones", hint: "An infrared gate.", lineName: "gate" },
  gliders: { title: "Gliders", hint: "An antenna at the airfield, for FLARM, ADS-L and OGN.", lineName: "sky" },
};

/** @param {Sport | null} chosen */
export function sportChoices(chosen) {
  const choices = Object.entries(sports).map(([value, { title, hint }]) =>
    choice({ name: "sport", value, checked: value === chosen }, title, hint),
  );
  return h("fieldset.list", { "aria-label": "Sport" }, choices);
}

/** @param {(name: string) => string} value reads the form that holds the choices */
export function saveSport(value) {
  const sport = /** @type {Sport} */ (value("sport"));
  return changeSettings(({ lines }) => ({
    sport,
    lines: lines.map((line) =>
      line.source.startsWith("simulator:") ? { ...line, source: `simulator:${sport}` } : line,
    ),
  }));
}
