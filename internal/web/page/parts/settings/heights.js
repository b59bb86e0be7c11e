// An airfield's heights, which the flight log, the task and flight displays need.

import { field } from "../../lib/dialog.js";
import { numberOrNull } from "../../lib/settings.js";

/** @import {Settings} from "../../lib/settings.js" */

/** @param {Settings} current */
export function heightFields({ elevation, geoid_height }) {
  return [
    field("The airfield above sea level, in metres", {
      name: "elevation",
      type: "number",
      step: "any",
      value: elevation,
    }),
    field(
      "Geoid height, in metres",
      { name: "geoid", type: "number", step: "any", value: geoid_height },
      "How far sea level lies above the WGS-84 ellipsoid here: about 47 in central Europe. Without it, heights are out by that much.",
    ),
  ];
}

/** @param {(name: string) => string} value reads the form that holds the fields */
export function readHeights(value) {
  return { elevation: numberOrNull(value("elevation")), geoid_height: numberOrNull(value("geoid")) };
}

/** @param {Settings} current */
export function describeHeights({ elevation, geoid_height }) {
  const metres = (/** @type {Settings["elevation"]} */ height) => (height == null ? "not set" : `${height} m`);
  return `Airfield: ${metres(elevation)} · geoid: ${metres(geoid_height)}`;
}
