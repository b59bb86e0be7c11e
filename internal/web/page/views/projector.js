// The standings alone, as large as the screen allows.

import { byId, h } from "../lib/dom.js";
import { icon } from "../lib/icons.js";
import { live } from "../lib/live.js";
import { empty } from "../lib/widgets.js";
import { beforeTheFirstLap, scoreboard } from "../parts/scoreboard.js";
import { standings } from "../parts/standings.js";

/** A larger field is shown a page at a time, so that it can still be read from afar. */
const mostRows = 16;
const pageMs = 8000;

/** @type {import("../lib/types.js").View} */
export const projectorView = { title: "Projector", icon: "projector", ticks: true, draw };

function draw() {
  const race = live.standings;
  const leave = h("a.button.leave", { href: "#race" }, icon("close"), "Leave");
  if (!race) return [empty("race", "No race yet", "The standings appear here as soon as one starts."), leave];
  const pages = Math.max(1, Math.ceil(race.rows.length / mostRows));
  const perPage = Math.ceil(race.rows.length / pages);
  const first = (Math.floor(performance.now() / pageMs) % pages) * perPage;
  return h(
    "div.board",
    { style: `--rows: ${Math.max(6, perPage)}; --height: ${innerHeight - byId("alarms").offsetHeight}px` },
    scoreboard(race),
    beforeTheFirstLap(race) ?? standings(race, race.rows.slice(first, first + perPage)),
    leave,
  );
}
