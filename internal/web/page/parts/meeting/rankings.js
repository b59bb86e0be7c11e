// Qualifying, the finals and the day's order, each with its tie-breaks in words.

import { h } from "../../lib/dom.js";
import { count, unknown } from "../../lib/format.js";
import { worded } from "../../lib/sport.js";
import { badge, card, table } from "../../lib/widgets.js";
import { bracketCard } from "./bracket.js";
import { gridCard } from "./running-order.js";
import { hasFinals, racesOf, run, upTo } from "./state.js";

/** @import {Final, Meeting, MeetingClass, Placing, Score} from "../../lib/meeting-types.js" */
/** @import {Column} from "../../lib/widgets.js" */

/** A tablet has room for so many columns of details. */
const mostOnATablet = 5;

/**
 * Makes a ranking. Its tie-breaks are numbered notes below it, which print as well.
 * @template {{position: number, name: string, tie_break?: string, status?: string}} Row
 * @param {Row[]} rows
 * @param {Column<Row> | false} total the column that follows the name on every screen
 * @param {Column<Row>[]} details further columns, which a narrow screen has under the name
 */
export function ranking(rows, total, details) {
  const ties = rows.filter((row) => row.tie_break);
  const screen = details.length > mostOnATablet ? "wide" : "medium";
  /** @param {Row} row */
  const folded = (row) =>
    details.map(([title, style, cell]) =>
      style.includes("reason") ? h("div.reason", null, cell(row)) : h("div", null, h("small", null, title), cell(row)),
    );
  /** @param {Row} row */
  const name = (row) => [
    h("strong", null, row.name),
    row.tie_break && h("sup", { title: row.tie_break }, ties.indexOf(row) + 1),
    row.status && [
      " ",
      badge(row.status === "withdrawn" ? "plain" : "danger", row.status === "withdrawn" ? "Withdrawn" : "Disqualified"),
    ],
    h(`div.folded.unless-${screen}`, null, folded(row)),
  ];
  return h(
    "div.ranking",
    null,
    table(rows, (row) => ({ "data-key": row.name }), [
      ["Pos", "place", (row) => row.position || unknown],
      [worded`Driver`, "fill wrapping", name],
      total,
      ...details.map(([title, style, cell]) => /** @type {Column<Row>} */ ([title, `${style} ${screen}`, cell])),
    ]),
    ties.length > 0 &&
      h(
        "ol.tie-breaks",
        { "aria-label": "Tie-breaks" },
        ties.map((row) => h("li", null, h("strong", null, row.name), ": ", row.tie_break)),
      ),
  );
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
 * Makes a ranking over rounds or legs.
 * @param {string[]} titles of the rounds or legs
 * @param {Placing[]} rows
 */
function scoreRanking(titles, rows) {
  /** @type {Column<Placing>[]} */
  const scores = titles.map((title, i) => [title, "number", (row) => scoreCell(row.scores?.[i])]);
  if (rows.some((row) => row.points !== undefined)) {
    const total = (/** @type {Placing} */ row) => (isAce(row) ? count(row.wins ?? 0, "win") : (row.points ?? unknown));
    return ranking(rows, ["Points", "number total", total], scores);
  }
  return scores.length === 1 ? ranking(rows, scores[0], []) : ranking(rows, false, scores);
}

/** Reports whether a pilot leads chase the ace by wins, whatever the points. @param {Placing} row */
function isAce({ position, wins = 0 }) {
  return position === 1 && wins > 0;
}

/** @param {MeetingClass} group */
export function qualifyingRule({ format, counted_rounds, qualified }) {
  const rule = {
    points: counted_rounds
      ? `Points from the best ${count(counted_rounds, "round")}`
      : "Points, once a round is complete",
    best_run: "The best run counts",
    best3: `The best ${format.race.in_a_row ?? "three"} laps in a row count`,
  }[format.qualifying];
  return qualified ? rule : `${rule} · not final`;
}

/** @param {MeetingClass} group */
export function qualifyingCard(group) {
  const { format, qualifying, lost_rounds } = group;
  const titles = upTo(format.rounds).map((round) => `Round ${round}${lost_rounds?.includes(round) ? " (lost)" : ""}`);
  return card(group.name, null, h("p.padded.muted", null, qualifyingRule(group)), scoreRanking(titles, qualifying));
}

/**
 * Shows each final as its grid, and as its result once it has one.
 * @param {Meeting} meeting
 * @param {MeetingClass} group
 */
export function finalCards(meeting, group) {
  const races = racesOf(meeting, group);
  const { bracket, bracket_final } = group.format;
  const chasingTheAce = bracket && bracket_final !== "one_race";
  const cards = group.finals.map((final) => {
    const first = races.find((race) => race.final === final.name);
    const title = `${group.name} ${final.name}`;
    const raced = final.rows.some((row) => row.scores?.some((score) => score.race));
    if (bracket) return chasingTheAce && raced && final.name === "final" && finalCard(title, final, aceRule(group));
    if (raced) return finalCard(title, final);
    return first && gridCard(title, first);
  });
  const legs = group.finals.some(({ rows }) => (rows[0]?.scores?.length ?? 0) > 1 && rows[0].points !== undefined);
  return [
    !hasFinals(group) && h("p.note", null, `${group.name} has no finals: qualifying decides the day.`),
    hasFinals(group) &&
      !group.qualified &&
      !group.drawn &&
      h("p.note.warning", null, `Qualifying in ${group.name} is not over, so these grids are a forecast.`),
    bracket && bracketCard(group, bracket, races),
    h(legs ? "div.sheets.full" : "div.sheets", null, cards),
  ];
}

/** @param {MeetingClass} group */
function aceRule({ format }) {
  const ironMan = format.bracket_final === "iron_man" ? " An unbeaten top qualifier needs only the first leg." : "";
  return `The first to win two legs is champion.${ironMan} The others are ranked by the sum of their places, the lowest first.`;
}

/**
 * @param {string} title
 * @param {Final} final
 * @param {string} [rule]
 */
function finalCard(title, { rows, finished }, rule) {
  const legs = rows[0].scores?.length ?? 0;
  const titles = legs === 1 ? ["Result"] : upTo(legs).map((leg) => `Leg ${leg}`);
  return card(
    title,
    null,
    (rule || !finished) && h("p.padded.muted", null, rule, !finished && " More legs are to come."),
    scoreRanking(titles, rows),
  );
}

/** @param {MeetingClass} group */
export function overallCard(group) {
  if (!hasFinals(group)) return qualifyingCard(group);
  const qualified = new Map(group.qualifying.map((row) => [row.entry, row.position]));
  /** @param {Placing} row */
  const result = (row) => {
    if (isAce(row)) return count(row.wins ?? 0, "win");
    return row.points === undefined ? run(row.scores?.[0]) : count(row.points, "point");
  };
  /** @type {Column<Placing>[]} */
  const details = [
    ["Earned", "number reason", (row) => h("span.muted", null, row.from)],
    ["Qualified", "number", (row) => qualified.get(row.entry) || unknown],
  ];
  const note = overallNote(group);
  return card(
    group.name,
    null,
    note && h("p.padded.muted", null, note),
    ranking(group.overall, ["Result", "number", result], details.slice(0, group.format.rounds > 0 ? 2 : 1)),
  );
}

/** @param {MeetingClass} group */
function overallNote({ finished, finals, overall }) {
  if (!finished) return "Not final: races that are still to come are taken in grid order";
  if (overall[0]?.position === 0) return "No race that counts was run, so there is no order";
  if (finals.every((final) => final.not_run)) return "The finals were not run, so qualifying gives the order";
  return finals.some((final) => final.not_run) ? "Some finals were not run, and keep the order of their grids" : "";
}
