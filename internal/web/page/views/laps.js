// The lap charts of the race of the moment.

import { raceFormat } from "../lib/format.js";
import { live } from "../lib/live.js";
import { empty, heading } from "../lib/widgets.js";
import { lapCharts } from "../parts/lap-charts.js";
import { withWholeRace } from "../parts/whole-race.js";

/** @type {import("../lib/types.js").View} */
export const lapsView = { title: "Laps", icon: "laps", draw };

/** @param {number} width */
function draw(width) {
  const nothing = empty("laps", "No laps yet", "Positions and lap times are drawn here as the race goes on.");
  if (!live.standings) return nothing;
  return withWholeRace(live.standings.id, (race) => [
    heading(race.rules.name, raceFormat(race.rules)),
    lapCharts(race, width) ?? nothing,
  ]);
}
