// Qualifying, the finals and the day's order, each with its tie-breaks in words.

import { h } from "../../lib/dom.js";
import { count, lapTime, unknown } from "../../lib/format.js";
import { badge, card, table } from "../../lib/widgets.js";
import { gridCard } from "./running-order.js";
import { hasFinals, racesOf, upTo } from "./state.js";

/** @import {Final, Meeting, MeetingClass, Placing, Score} from "../../lib/meeting-types.js" */
/** @import {Column} from "../../lib/widgets.js" */

/**
 * Makes a ranking. Its tie-breaks are numbered notes below it, which print as well.
 * @template {{position: number, name: string, tie_break?: string, status?: string}} Row
 * @param {Row[]} rows
 * @param {(Column<Row> | false)[]} columns those that follow the name
 */
export function ranking(rows, columns) {
  const ties = rows.filter((row) => row.tie_break);
  /** @param {Row} row */
  const name = (row) => [
    h("strong", null, row.name),
    row.tie_break && h("sup", { title: row.tie_break }, ties.indexOf(row) + 1),
    row.status && [
      " ",
      badge(row.status === "withdrawn" ? "plain" : "danger", row.status === "withdrawn" ? "Withdrawn" : "Disqualified"),
    ],
  ];
  return h(
    "div.ranking",
    null,
    table(rows, (row) => ({ "data-key": row.name }), [
      ["Pos", "place", (row) => row.position],
      ["Driver", "fill wrapping", name],
      ...columns,
    ]),
    ties.length > 0 &&
      h(
        "ol.tie-breaks",
        { "aria-label": "Tie-breaks" },
        ties.map((row) => h("li", null, h("strong", null, row.name), ": ", row.tie_break)),
      ),
  );
}

/** @param {Score | undefined} score */
export function run(score) {
  if (score?.disqualified) return "DQ";
  if (!score?.laps) return score?.race || score?.place ? "No laps" : unknown;
  return score.best_s ? lapTime(score.best_s) : `${score.laps}/${lapTime(score.total_s)}`;
}

/**
 * Shows one round or leg. What does not count is set back, and its points are in brackets.
 * @param {Score | undefined} score
 */
function scoreCell(score) {
  const text = score?.race ? h("a", { href: `#results/${score.race}` }, run(score)) : run(score);
  const points = score?.points !== undefined && h("b", null, score.counted ? score.points : `(${score.points})`);
  return h(score?.counted ? "span.score.counted" : "span.score", null, points, h("span", null, text));
}

/**
 * @param {string[]} titles of the rounds or legs
 * @param {Placing[]} rows
 * @returns {(Column<Placing> | false)[]}
 */
function scoreColumns(titles, rows) {
  return [
    rows.some((row) => row.points !== undefined) && ["Points", "number total", (row) => row.points ?? unknown],
    ...titles.map(
      (title, i) => /** @type {Column<Placing>} */ ([title, "number", (row) => scoreCell(row.scores?.[i])]),
    ),
  ];
}

/** @param {MeetingClass} group */
export function qualifyingRule({ format, counted_rounds, qualified }) {
  const rule = {
    points: counted_rounds
      ? `Points from the best ${count(counted_rounds, "round")}`
      : "Points, once a round is complete",
    best_run: "The best run counts",
    best3: "The best three laps in a row count",
  }[format.qualifying];
  return qualified ? rule : `${rule} · not final`;
}

/** @param {MeetingClass} group */
export function qualifyingCard(group) {
  const { format, qualifying, lost_rounds } = group;
  const titles = upTo(format.rounds).map((round) => `Round ${round}${lost_rounds?.includes(round) ? " (lost)" : ""}`);
  return card(
    group.name,
    null,
    h("p.padded.muted", null, qualifyingRule(group)),
    ranking(qualifying, scoreColumns(titles, qualifying)),
  );
}

/**
 * Shows each final as its grid, and as its result once it has one.
 * @param {Meeting} meeting
 * @param {MeetingClass} group
 */
export function finalCards(meeting, group) {
  const races = racesOf(meeting, group);
  const cards = group.finals.map((final) => {
    const first = races.find((race) => race.final === final.name);
    const title = `${group.name} ${final.name}`;
    if (final.rows.some((row) => row.scores?.some((score) => score.race))) return finalCard(title, final);
    return first && gridCard(title, first);
  });
  const legs = group.finals.some(({ rows }) => (rows[0]?.scores?.length ?? 0) > 1 && rows[0].points !== undefined);
  return [
    !hasFinals(group) && h("p.note", null, `${group.name} has no finals: qualifying decides the day.`),
    hasFinals(group) &&
      !group.qualified &&
      !group.drawn &&
      h("p.note.warning", null, `Qualifying in ${group.name} is not over, so these grids are a forecast.`),
    h(legs ? "div.sheets.full" : "div.sheets", null, cards),
  ];
}

/**
 * @param {string} title
 * @param {Final} final
 */
function finalCard(title, { rows, finished }) {
  const legs = rows[0].scores?.length ?? 0;
  const titles = legs === 1 ? ["Result"] : upTo(legs).map((leg) => `Leg ${leg}`);
  return card(
    title,
    null,
    !finished && h("p.padded.muted", null, "More legs are to come"),
    ranking(rows, scoreColumns(titles, rows)),
  );
}

/** @param {MeetingClass} group */
export function overallCard(group) {
  if (!hasFinals(group)) return qualifyingCard(group);
  const qualified = new Map(group.qualifying.map((row) => [row.entry, row.position]));
  /** @param {Placing} row */
  const result = ({ points, scores }) => (points !== undefined ? count(points, "point") : run(scores?.[0]));
  return card(
    group.name,
    null,
    !group.finished && h("p.padded.muted", null, "Not final: races that are still to come are taken in grid order"),
    ranking(group.overall, [
      ["Earned", "number", (row) => h("span.muted", null, row.from)],
      ["Result", "number medium", result],
      group.format.rounds > 0 && ["Qualified", "number medium", (row) => qualified.get(row.entry)],
    ]),
  );
}
