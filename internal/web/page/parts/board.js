// The projector's standings. Whole names come first: columns give way to them, and then the size of the type.

import { h } from "../lib/dom.js";
import { channelOf, driverName, inARowTitle } from "../lib/format.js";
import { worded } from "../lib/sport.js";
import { textWidth } from "./labels.js";
import { beforeTheFirstLap, scoreboard } from "./scoreboard.js";
import { standings } from "./standings.js";
import { penalty } from "./times.js";

/** @import {Race, Row} from "../lib/types.js" */
/** @import {Column} from "../lib/widgets.js" */

/** A larger field is shown a page at a time, so that it can still be read from afar. */
const mostRows = 16;
/** A race's name of this many letters fits on one line, and one of this many on two. */
const shortName = 16;
const longName = 28;

// Sizes are in em of the board's type, and agree with race.css.
const leastWidth = 41;
const rowHeight = 1.72;
const headerHeight = 6;
const cellPadding = 1.2;
/** The board's margins, the place, and the colour before a name. */
const fixedWidth = 7;
/** A longer name goes on in a second line. */
const widestName = 24;

/** The widest text of each column, in the order in which they are given room. */
const samples = new Map([
  ["Laps", "000"],
  ["Total", "00:00.000"],
  ["Best 3", "0:00.000"],
  ["Predicted", "00 / 0:00.0"],
  ["Gap", "+00.000"],
  ["Last", "≈00.000"],
  ["Best", "00.000"],
  ["Left", "00:00"],
]);

/** @param {string} text */
function widthOf(text) {
  return textWidth(text, "700 100px") / 100;
}

/** @param {string} title */
function columnWidth(title) {
  return widthOf(samples.get(title.replace(/\d+/, "3")) ?? "") + cellPadding;
}

/**
 * Returns the room that a name needs, with what may come to stand beside it.
 * @param {Race} race
 * @param {Row} row
 */
function nameWidth(race, row) {
  const badges = [
    channelOf(race.rules, row),
    row.jump_start_s && "Jump start",
    row.disqualified && "Disqualified",
    row.did_not_start && "Did not start",
    penalty(row),
  ];
  const flagAndWarning = 3;
  const badgeWidths = badges.map((text) => (text ? 0.6 * widthOf(text) + 1.3 : 0));
  return widthOf(driverName(row)) + badgeWidths.reduce((sum, width) => sum + width, flagAndWarning);
}

/** Returns the titles of the columns that decide the order. @param {Race} race */
function deciders({ rules, state }) {
  const ranked = { laps: state === "finished" ? ["Total"] : [], best: ["Best"], best3: [inARowTitle(rules)] };
  return ["Laps", ...ranked[rules.rank]];
}

/** @param {Race} race */
export function pagesOf(race) {
  return race.state === "ready" ? 1 : Math.max(1, Math.ceil(race.rows.length / mostRows));
}

/**
 * @param {Race} race
 * @param {number} page from 0
 * @param {number} width in pixels
 * @param {number} height
 */
export function board(race, page, width, height) {
  const perPage = Math.ceil(race.rows.length / pagesOf(race));
  const rows = Math.max(6, perPage);
  const names = Math.max(0, ...race.rows.map((row) => nameWidth(race, row)));
  const checkIn = widthOf("Not heard yet") * 0.6 + 2 * cellPadding;
  const figures = race.state === "ready" ? checkIn : deciders(race).reduce((sum, title) => sum + columnWidth(title), 0);
  const needed = fixedWidth + Math.min(widestName, names) + figures;
  const typeSize = Math.min(width / Math.max(leastWidth, needed), height / (rows * rowHeight + headerHeight));
  /** @param {Column<Row>[]} columns */
  const choose = (columns) => {
    const kept = new Set(["Pos", worded`Driver`, ...deciders(race)]);
    const offered = columns.filter(([, style]) => !style.includes("detail")).map(([title]) => title);
    let room = width / typeSize - needed;
    for (const title of samples.keys()) {
      if (kept.has(title) || !offered.includes(title)) continue;
      room -= columnWidth(title);
      if (room >= 0) kept.add(title);
    }
    return columns.filter(([title]) => kept.has(title));
  };
  return h(
    "div.board",
    {
      "data-key": "board",
      class: [
        race.rules.name.length > shortName && "long-name",
        race.rules.name.length > longName && "longer-name",
        names > widestName && "long-drivers",
      ]
        .filter(Boolean)
        .join(" "),
      style: `--rows: ${rows}; font-size: ${typeSize}px`,
    },
    scoreboard(race),
    beforeTheFirstLap(race) ?? standings(race, race.rows.slice(page * perPage, (page + 1) * perPage), choose),
  );
}
