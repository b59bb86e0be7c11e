// The table of standings, for a race that is running or long over.

import { inControl } from "../lib/api.js";
import { colours } from "../lib/colours.js";
import { h } from "../lib/dom.js";
import { clock, count, driverName, gap, lapTime, transponders, unknown } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { secondsSince } from "../lib/live.js";
import { badge, table } from "../lib/widgets.js";
import { openCar } from "./car.js";
import { nameTransponder } from "./naming.js";
import { fastest, marked, penalty } from "./times.js";

/** @import {Race, Row} from "../lib/types.js" */

/** How long a row stays lit after its car has crossed the line. */
const litForS = 1.2;

/**
 * @param {Race} race
 * @param {Row[]} [rows] those to show
 */
export function standings(race, rows = race.rows) {
  const { rank, kind, duration_s } = race.rules;
  const colour = colours(race.rows.map((row) => row.car));
  const record = fastest(race.rows.map((row) => row.best_s));
  const record3 = fastest(race.rows.map((row) => row.best3_s));
  const nowS = race.start && race.state !== "finished" ? secondsSince(race.start) : undefined;
  /** @param {Row} row */
  const attributes = (row) => ({
    "data-key": row.car,
    class: nowS !== undefined && row.laps.length > 0 && nowS - crossedAtS(row) < litForS && "lit",
    style: colour(row.car),
  });
  /** @param {Row} row */
  const timeLeft = (row) => (row.finished ? unknown : clock(Math.ceil((row.start_s ?? 0) + duration_s - (nowS ?? 0))));
  /** A phone has room for the figure that decides, and little more. @param {string} decider */
  const keptFor = (decider) => (rank === decider ? "number decides" : "number medium");
  return h(
    "div.standings",
    null,
    table(rows, attributes, [
      ["Pos", "position", (row) => row.position],
      ["Driver", "fill", (row) => driver(race, row, nowS)],
      ["Laps", rank === "laps" ? "number decides" : "number", (row) => row.lap_count],
      kind === "qualifying" && nowS !== undefined && ["Left", "number medium", timeLeft],
      ["Gap", rank === "laps" ? "number" : "number medium", (row) => gap(row.gap)],
      ["Interval", "number wide detail", (row) => gap(row.interval)],
      ["Last", "number", (row) => marked(row.laps.at(-1), row.best_s, record)],
      ["Best", keptFor("best"), (row) => marked({ time_s: row.best_s }, undefined, record)],
      ["Average", "number medium detail", (row) => lapTime(row.average_s)],
      [
        "Best 3",
        rank === "best3" ? keptFor("best3") : "number wide detail",
        (row) => marked({ time_s: row.best3_s }, undefined, record3),
      ],
      kind !== "practice" && ["Total", "number wide detail", (row) => lapTime(row.total_s)],
    ]),
  );
}

/** @param {Row} row */
function crossedAtS(row) {
  return row.laps.at(-1)?.at_s ?? row.start_s ?? 0;
}

/**
 * @param {Race} race
 * @param {Row} row
 * @param {number | undefined} nowS the race's time, while it runs
 */
function driver(race, row, nowS) {
  const missed = row.perhaps_missed?.length ?? 0;
  return [
    h(
      "div.driver",
      null,
      h("button.name", { onclick: () => openCar(race.id, row) }, driverName(row)),
      row.finished &&
        nowS !== undefined &&
        h("span.flag", { title: "Finished", role: "img", "aria-label": "finished" }),
      missed > 0 &&
        h(
          "span.missed",
          { title: `${count(missed, "lap")} perhaps missed` },
          icon("warning"),
          h("span.unseen", null, "perhaps a missed lap"),
        ),
      penalty(row) && badge("danger", penalty(row)),
      row.driver
        ? h("span.muted.wide.transponder", null, transponders(row).join(" + "))
        : inControl() && nameButton(row.car),
    ),
    nowS !== undefined && !row.finished && progress(row, nowS),
  ];
}

/** @param {string} car */
function nameButton(car) {
  return h(
    "button.small.unnamed",
    { "aria-label": `Name transponder ${car}`, onclick: () => nameTransponder(car) },
    "Name",
  );
}

/**
 * Shows how far round the car should be by now.
 * @param {Row} row
 * @param {number} nowS
 */
function progress(row, nowS) {
  const share = (nowS - crossedAtS(row)) / (row.average_s ?? row.last_s ?? Number.POSITIVE_INFINITY);
  return h("div.progress", { "data-key": crossedAtS(row), style: `--share: ${Math.min(1, Math.max(0, share))}` });
}
