// Past races: the list at #results, and one of them at #results/ID.

import { inControl } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { fetched } from "../lib/fetched.js";
import { dateAndTime, raceFormat } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { live } from "../lib/live.js";
import { badge, empty, heading, table } from "../lib/widgets.js";
import { addLapButton } from "../parts/corrections.js";
import { changeRaceButton, inWords } from "../parts/decisions.js";
import { download, downloadRecord, raceExports } from "../parts/exports.js";
import { straysCard } from "../parts/grid.js";
import { lapCharts } from "../parts/lap-charts.js";
import { beforeTheFirstLap } from "../parts/scoreboard.js";
import { sectors } from "../parts/sectors.js";
import { raceSheet } from "../parts/sheet.js";
import { standings } from "../parts/standings.js";
import { withWholeRace } from "../parts/whole-race.js";

/** @import {Setup, Race, View} from "../lib/types.js" */

/** @type {View} */
export const resultsView = {
  title: "Results",
  icon: "results",
  draw: (width, id) => (Number(id) ? withWholeRace(Number(id), (race) => result(race, width)) : list()),
};

function list() {
  const current = live.standings;
  /** @type {Setup[] | undefined} */
  const setups = fetched("races").answer?.races;
  if (!setups) return null;
  const started = setups.filter((setup) => setup.start).sort((a, b) => b.id - a.id);
  /** @param {Setup} setup */
  const name = (setup) => [
    h("a.name", { href: `#results/${setup.id}` }, setup.rules.name),
    " ",
    setup.id === current?.id && current.state !== "finished" && badge("good", "Running"),
    setup.void ? badge("danger", "Void") : setup.rerun_of && badge("plain", "Rerun"),
  ];
  return [
    heading(
      "Results",
      "Every race in this station's record",
      inControl() && downloadRecord(),
      download("All passings", "passings.csv"),
    ),
    started.length === 0
      ? empty("results", "No results yet", "Each race is listed here from the moment that it starts.")
      : h(
          "section.card",
          null,
          table(started, (setup) => ({ "data-key": setup.id }), [
            ["Race", "fill wrapping", name],
            ["Format", "number medium", (setup) => h("span.muted", null, raceFormat(setup.rules))],
            ["Start", "number", (setup) => h("span.muted", null, dateAndTime(setup.start ?? ""))],
          ]),
        ),
  ];
}

/**
 * @param {Race} race
 * @param {number} width
 */
function result(race, width) {
  const facts = [
    raceFormat(race.rules),
    race.start && dateAndTime(race.start),
    race.state !== "finished" && "not finished",
    race.rerun_of && "rerun",
  ];
  const voided = race.void && race.corrections?.filter(({ action }) => action === "void" || action === "rerun").at(-1);
  const onScreen = [
    heading(
      race.rules.name,
      facts.filter(Boolean).join(" · "),
      inControl() && [addLapButton(race), changeRaceButton(race)],
      h("button", { "data-key": "print", onclick: () => print() }, icon("print"), "Print"),
      raceExports(race.id),
    ),
    voided && h("p.note.danger", null, inWords(race, voided)),
    h("section.card", null, beforeTheFirstLap(race) ?? standings(race)),
    straysCard(race),
    sectors(race),
    lapCharts(race, width),
  ];
  return [h("div.print-only", null, raceSheet(race)), h("div.stack.screen-only", null, onScreen)];
}
