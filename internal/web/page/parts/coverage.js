// How far the station hears in each direction.

import { polyline, roundUp } from "../lib/chart.js";
import { h, svg } from "../lib/dom.js";
import { fetched } from "../lib/fetched.js";
import { card } from "../lib/widgets.js";
import { distance, grid, gridCaptions } from "./map.js";

/** @typedef {{bearing_deg: number, fixes: number, furthest_m: number, reliable_m: number}} Sector */

const refreshMs = 10_000;

/**
 * @param {string} query names the day, or is empty for today
 * @param {number} size in pixels
 */
export function coverage(query, size) {
  const version = query ? 0 : Math.floor(Date.now() / refreshMs);
  const sectors = /** @type {Sector[]} */ (fetched(`coverage${query}`, version).answer?.sectors ?? []);
  const furthestM = Math.max(0, ...sectors.map((sector) => sector.furthest_m));
  if (furthestM === 0) return null;
  const reliableM = Math.max(...sectors.map((sector) => sector.reliable_m));
  return card(
    "Range",
    h("span.muted", null, `Furthest ${distance(furthestM)} · reliable to ${distance(reliableM)}`),
    h(
      "div.padded.stack",
      null,
      plot(sectors, roundUp(furthestM), size),
      h(
        "p.muted",
        null,
        "The light area reaches the furthest fix, and the dark one as far as half of the fixes arrived. " +
          "Where the two end together, no aircraft may have flown further.",
      ),
    ),
  );
}

/**
 * @param {Sector[]} sectors
 * @param {number} rangeM
 * @param {number} size
 */
function plot(sectors, rangeM, size) {
  const radius = size / 2 - 22;
  const halfDeg = 180 / sectors.length;
  /** @param {"furthest_m" | "reliable_m"} reach */
  const outline = (reach) =>
    polyline(
      sectors.flatMap((sector) =>
        [-halfDeg, halfDeg].map((offDeg) => {
          const angle = ((sector.bearing_deg + offDeg) * Math.PI) / 180;
          const r = (radius * sector[reach]) / rangeM;
          return [r * Math.sin(angle), -r * Math.cos(angle)];
        }),
      ),
    );
  return svg(
    "svg.chart.map",
    {
      viewBox: `${-size / 2} ${-size / 2} ${size} ${size}`,
      width: size,
      role: "img",
      "aria-label": "Range by direction",
    },
    grid(radius),
    svg("polygon.reach", { points: outline("furthest_m") }),
    svg("polygon.reach.reliable", { points: outline("reliable_m") }),
    gridCaptions(radius, rangeM).map(({ text, x, y }) => svg("text.caption", { x, y }, text)),
  );
}
