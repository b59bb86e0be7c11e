// A day's practice, as a table and on the projector.

import { h } from "../lib/dom.js";
import { lapTime, unknown } from "../lib/format.js";
import { live, secondsSince } from "../lib/live.js";
import { raceSeconds } from "../lib/race-clock.js";
import { worded } from "../lib/sport.js";
import { badge, card, table } from "../lib/widgets.js";

/** @import {Board, Driven, Figures, PracticeRow} from "../lib/club-types.js" */
/** @import {Race} from "../lib/types.js" */
/** @import {Column} from "../lib/widgets.js" */

/** A result stays on the projector for this long, whoever goes out to practise. */
const resultForS = 120;
/** Between a meeting's races, practice takes the projector only while somebody is driving. */
const drivingForS = 120;

/** Returns today's board, if somebody has practised since the last race and none is on the grid or under way. */
export function currentPractice() {
  const { board, standings: race } = live;
  if (!board?.drivers.length || (race && race.state !== "finished")) return undefined;
  const sinceRaceS = race?.start ? secondsSinceEnd(race) : Number.POSITIVE_INFINITY;
  return sinceLastLapS(board) < sinceRaceS ? board : undefined;
}

/** Returns today's board, if it is of more use on the projector than the last result. */
export function projectedPractice() {
  const [board, race] = [currentPractice(), live.standings];
  if (!board || !race?.start) return board;
  const resultIsFresh = secondsSinceEnd(race) < resultForS;
  const meetingGoesOn = live.meeting?.current && !live.meeting.finished;
  return resultIsFresh || (meetingGoesOn && sinceLastLapS(board) > drivingForS) ? undefined : board;
}

/** @param {Race} race */
function secondsSinceEnd(race) {
  return raceSeconds(race) - (race.end_s ?? 0);
}

/** @param {Board} board */
function sinceLastLapS(board) {
  return Math.min(...board.drivers.map((row) => secondsSince(row.last_at)));
}

/** Links to the page of whoever drove. @param {Driven} driven */
export function driverLink({ member, name, car }) {
  return h("a", { href: member ? `#driver/${member}` : `#car/${encodeURIComponent(car)}` }, name || car);
}

/**
 * @param {number} inARow
 * @returns {Column<Figures>[]}
 */
export function figureColumns(inARow) {
  return [
    [`Best ${inARow}`, "number", (row) => lapTime(row.best_in_a_row_s)],
    ["Consistency", "number medium", consistency],
    ["Laps", "number", (row) => row.lap_count],
  ];
}

/** @param {Figures} figures */
export function consistency({ consistency_s, lap_count }) {
  return lap_count > 1 ? `±${(consistency_s ?? 0).toFixed(2)}` : unknown;
}

/**
 * @param {Board} board
 * @param {PracticeRow[]} rows
 * @param {boolean} wrapping whether a long name goes on in a second line
 */
function boardTable(board, rows, wrapping) {
  /** @param {PracticeRow} row */
  const holdsRecord = (row) =>
    board.records.some(
      ({ time_s, member, car }) => time_s === row.best_s && member === row.member && row.car.endsWith(car),
    );
  /** @param {PracticeRow} row */
  const driver = (row) => [
    driverLink(row),
    row.class && h("span.muted.medium", null, ` ${row.class}`),
    holdsRecord(row) && [" ", badge("good", "Record")],
  ];
  return table(rows, (row) => ({ "data-key": `${row.car} ${row.name} ${row.class}` }), [
    ["Pos", "number", (row) => board.drivers.indexOf(row) + 1],
    [worded`Driver`, wrapping ? "fill wrapping" : "fill", driver],
    ["Best", "number", (row) => h("strong", null, lapTime(row.best_s))],
    ...figureColumns(board.in_a_row),
    ["Last", "number medium", (row) => lapTime(row.last_s)],
  ]);
}

/**
 * @param {Board} board
 * @param {string} title
 */
export function practiceCard(board, title) {
  const content = boardTable(board, board.drivers, true);
  return h(
    "div.practice",
    { "data-key": "practice" },
    card(title, h("a", { href: "#records" }, "Lap records"), content),
  );
}

/** A longer board is shown a page at a time, so that it can still be read from afar. */
const mostRows = 12;

/** @param {Board} board */
export function practicePages(board) {
  return Math.ceil(board.drivers.length / mostRows);
}

/**
 * @param {Board} board
 * @param {number} page from 0
 * @param {number} width in pixels
 * @param {number} height
 */
export function projectedBoard(board, page, width, height) {
  const perPage = Math.ceil(board.drivers.length / practicePages(board));
  const typeSize = Math.min(width / 48, height / (Math.max(6, perPage) * 1.9 + 6));
  return h(
    "div.practice.projected",
    { "data-key": "practice", style: `font-size: ${typeSize}px` },
    h("h1", null, "Practice"),
    boardTable(board, board.drivers.slice(page * perPage, (page + 1) * perPage), false),
  );
}
