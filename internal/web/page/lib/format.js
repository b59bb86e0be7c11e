// Figures as people read them.

/** @import {Gap, Row, Rules} from "./types.js" */

export const unknown = "–";

/**
 * Formats seconds as 9.876, 1:02.345 or 1:00:02.345. Zero means not known.
 * @param {number | undefined} seconds
 */
export function lapTime(seconds) {
  if (!seconds) return unknown;
  const millis = Math.round(Math.abs(seconds) * 1000);
  const whole = Math.floor(millis / 1000);
  return `${seconds < 0 ? "−" : ""}${whole < 60 ? whole : clock(whole)}.${pad(millis % 1000, 3)}`;
}

/**
 * Formats whole seconds as 0:09 or 1:00:09.
 * @param {number} seconds
 */
export function clock(seconds) {
  const whole = Math.max(0, Math.floor(seconds));
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  return `${hours ? `${hours}:${pad(minutes, 2)}` : minutes}:${pad(whole % 60, 2)}`;
}

/**
 * @param {number} value
 * @param {number} digits
 */
function pad(value, digits) {
  return String(value).padStart(digits, "0");
}

/** @param {Gap | undefined} behind */
export function gap(behind) {
  if (behind?.laps) return `+${count(behind.laps, "lap")}`;
  return behind?.seconds ? `+${lapTime(behind.seconds)}` : "";
}

/**
 * @param {number} n
 * @param {string} noun
 */
export function count(n, noun) {
  return `${n} ${noun}${Math.abs(n) === 1 ? "" : "s"}`;
}

/**
 * @param {number} value
 * @param {number} decimals
 * @param {string} unit
 */
export function measure(value, decimals, unit) {
  return `${Number(value.toFixed(decimals)).toFixed(decimals).replace("-", "−")} ${unit}`;
}

/** @param {number} seconds */
export function ago(seconds) {
  if (seconds < 60) return `${Math.max(0, Math.floor(seconds))} s ago`;
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min ago`;
  return seconds < 86400 ? `${Math.floor(seconds / 3600)} h ago` : `${count(Math.floor(seconds / 86400), "day")} ago`;
}

const dateFormat = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
const timeFormat = new Intl.DateTimeFormat(undefined, { timeStyle: "medium", hourCycle: "h23" });

/** @param {string} time in RFC 3339 */
export function dateAndTime(time) {
  return dateFormat.format(new Date(time));
}

/** @param {string} time in RFC 3339 */
export function timeOfDay(time) {
  return timeFormat.format(new Date(time));
}

/**
 * Turns one of the station's messages into a sentence.
 * @param {string} message
 */
export function sentence(message) {
  return message.charAt(0).toUpperCase() + message.slice(1) + (/[.!?]$/.test(message) ? "" : ".");
}

/** @param {Row} row */
export function driverName(row) {
  return row.driver || row.car;
}

/**
 * Cuts a name short where a style sheet cannot, as in a chart.
 * @param {string} name
 * @param {number} most letters
 */
export function shortened(name, most) {
  const letters = [...name];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : name;
}

/** @param {Rules} rules */
export function raceFormat({ kind, rank, laps, duration_s, in_a_row }) {
  const length = duration_s % 60 ? clock(duration_s) : count(duration_s / 60, "minute");
  return [
    {
      practice: "Free practice",
      qualifying: "Qualifying",
      timed: "Timed race",
      laps: `Race over ${count(laps, "lap")}`,
      distance: `Everyone does ${count(laps, "lap")}`,
    }[kind],
    duration_s > 0 && (toLapCount(kind) ? `at most ${length}` : length),
    { laps: false, best: "best lap counts", best3: `best ${in_a_row || "three"} in a row count` }[rank],
  ]
    .filter(Boolean)
    .join(" · ");
}

/** Returns the title of the time for laps in a row, such as "Best 3". @param {Rules} rules */
export function inARowTitle(rules) {
  return `Best ${rules.in_a_row || 3}`;
}

/** Returns the field of a row that holds that time. @param {Rules} rules */
export function inARowField(rules) {
  return rules.in_a_row ? "best_in_a_row_s" : "best3_s";
}

/**
 * Returns the video channel of a place on the grid, if it has one.
 * @param {Rules} rules
 * @param {Row} row
 */
export function channelOf(rules, { grid = 0 }) {
  return rules.entries?.[grid - 1]?.channel;
}

/** @param {Rules["kind"]} kind */
export function toLapCount(kind) {
  return kind === "laps" || kind === "distance";
}

/**
 * An entry that has none goes by its place on the grid, as #4.
 * @param {Row} row
 */
export function transponders(row) {
  return row.car === `#${row.grid}` ? [] : [row.car, ...(row.spares ?? [])];
}

/** Letters that have no accent to take off, and what people type for them. */
const plainLetters = { ø: "o", ł: "l", đ: "d", ı: "i", æ: "ae", œ: "oe", ß: "ss" };

/**
 * Reports whether a text holds what was typed in a search, whatever its case and accents.
 * @param {string} text
 * @param {string} sought
 */
export function matches(text, sought) {
  /** @param {string} words */
  const plain = (words) =>
    Object.entries(plainLetters).reduce(
      (rest, [letter, typed]) => rest.replaceAll(letter, typed),
      words.toLowerCase().normalize("NFKD").replace(/\p{M}/gu, ""),
    );
  return plain(text).includes(plain(sought.trim()));
}

/** Gives all spellings of a name one form, as the station does. @param {string} name */
export function nameKey(name) {
  return name.normalize().toLowerCase();
}

/** @param {number} n */
export function ordinal(n) {
  const isTeen = Math.floor(n / 10) % 10 === 1;
  return `${n}${(!isTeen && ["th", "st", "nd", "rd"][n % 10]) || "th"}`;
}

/**
 * Writes out the rules that the station's answers leave out when they are not set.
 * In a request, one that is left out would take the station's default.
 * @param {Rules} rules
 * @returns {Rules}
 */
export function explicitRules(rules) {
  return Object.assign({ random_delay_s: 0, stagger_s: 0, in_a_row: 0, first_crossing: "" }, rules);
}
