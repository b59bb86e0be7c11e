// The airfield's flight log: who is still up, and each flight of a day.

import { inControl, saveFile } from "../lib/api.js";
import { onSingleClick } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { fetched } from "../lib/fetched.js";
import { ago, count, measure, sentence, timeOfDay, unknown } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { live, secondsSince } from "../lib/live.js";
import { badge, card, empty, heading, table } from "../lib/widgets.js";
import { isSought, keepAgeing, searchBox, searching, staleAfterS } from "../parts/aircraft.js";
import { coverage } from "../parts/coverage.js";
import { editFlight, flightName, launchNames } from "../parts/flight-form.js";
import { distance, offset } from "../parts/map.js";

/** @import {Point, View} from "../lib/types.js" */

/**
 * @typedef {object} FlightLog
 * @property {string} date
 * @property {string} begin
 * @property {Point} [position]
 * @property {number} [clock_behind_s]
 * @property {boolean} [catching_up]
 * @property {Flight[]} flights
 */

/**
 * @typedef {object} Flight
 * @property {string} id
 * @property {string} aircraft
 * @property {string} [registration]
 * @property {string} [competition_number]
 * @property {string} [name]
 * @property {string} [pilot]
 * @property {string} [second_pilot]
 * @property {string} [note]
 * @property {string | null} takeoff
 * @property {string | null} landing
 * @property {number | null} duration_s
 * @property {keyof typeof launchNames | null} launch
 * @property {number | null} release_m
 * @property {string} [tug]
 * @property {string} [tug_name]
 * @property {string} [towed]
 * @property {string[]} [estimated]
 * @property {boolean} airborne
 * @property {boolean} [typed_down]
 * @property {boolean} [took_off_away]
 * @property {boolean} [landed_away]
 * @property {Point & {time: string, height_m: number}} [last_heard]
 * @property {Correction} [correction]
 * @property {number} [revision]
 * @property {boolean} [void]
 */

/**
 * @typedef {object} Correction
 * @property {string} [pilot]
 * @property {string} [second_pilot]
 * @property {string} [note]
 * @property {string} [registration]
 * @property {string} [takeoff]
 * @property {string} [landing]
 * @property {string} [launch]
 * @property {number} [release_m]
 * @property {string} [tug]
 * @property {boolean} [down]
 * @property {boolean} [void]
 */

/** @type {View} */
export const flightsView = { title: "Flights", icon: "flights", topics: ["flights"], draw };

/** An aircraft that has been silent for this long is marked, for the duty pilot to ask after it. */
const overdueAfterS = 600;
/** An aircraft that was heard flying this lately stays among the airborne, whatever has been typed. */
const stillHeardS = 60;
const compass = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];

/**
 * @param {number} width
 * @param {string} date empty for today
 */
function draw(width, date) {
  keepAgeing();
  const today = /** @type {FlightLog} */ (live.flights);
  const isToday = !date || date === today.date;
  const query = isToday ? "" : `?date=${encodeURIComponent(date)}`;
  const { answer, error } = isToday ? { answer: today, error: "" } : fetched(`flights${query}`);
  const log = /** @type {FlightLog | undefined} */ (answer);
  const top = heading(
    "Flights",
    "A ~ marks an estimate. Aircraft that send nothing, or ask to be hidden, are not heard.",
    searchBox(),
    dayField(date || today.date, today.date),
    log && csvButton(log),
    log && inControl() && h("button", { onclick: () => editFlight(log) }, icon("add"), "Add a flight"),
  );
  if (!log || log.catching_up) return [top, h("p.muted", null, error ? sentence(error) : "Reading the day's fixes…")];
  const found = log.flights.filter((f) =>
    isSought(f.registration, f.competition_number, f.name, f.aircraft, f.pilot, f.second_pilot),
  );
  const advice = searching() ? "None fits the search." : "A flight shows here a few seconds after its take-off.";
  return [
    top,
    found.length === 0 ? empty("flights", "No flights", advice) : [airborne(log, found, isToday), flown(log, found)],
    coverage(query, Math.min(width, 460)),
  ];
}

/**
 * @param {string} value
 * @param {string} today
 */
function dayField(value, today) {
  /** @param {{target: HTMLInputElement}} event */
  const onchange = ({ target }) => {
    // While a year is being typed, the field holds years such as 0002.
    if (target.value > "2000") location.hash = target.value === today ? "flights" : `flights/${target.value}`;
  };
  return h("input.search", { "data-key": "day", type: "date", "aria-label": "Day", value, onchange });
}

/**
 * The file's times are in this device's zone, as the page's are.
 * @param {FlightLog} log
 */
function csvButton({ date }) {
  const offsetH = -new Date(`${date}T12:00`).getTimezoneOffset() / 60;
  const onclick = onSingleClick(() => saveFile(`flights.csv?date=${date}&utc_offset=${offsetH}`));
  return h("button", { onclick }, icon("download"), "CSV");
}

/**
 * @param {FlightLog} log
 * @param {Flight[]} flights
 * @param {boolean} isToday
 */
function airborne(log, flights, isToday) {
  const since = (/** @type {string} */ time) => secondsSince(time) + (log.clock_behind_s ?? 0);
  /** @param {Flight} f */
  const isStillHeard = (f) => f.typed_down && !f.void && f.last_heard && since(f.last_heard.time) < stillHeardS;
  const up = flights.filter((f) => f.airborne || isStillHeard(f));
  /** @param {Flight} f */
  const aircraft = (f) => [
    aircraftCell(log, f),
    f.last_heard && line(whereabouts(log, f.last_heard)),
    f.typed_down && [badge("warning", "Check"), line("It was typed as landed, but is still heard flying.")],
  ];
  /** @param {Flight} f */
  const lastHeard = ({ last_heard: heard }) => {
    if (!heard) return "Never";
    const ageS = since(heard.time);
    const when = isToday ? ago(ageS) : timeOfDay(heard.time);
    return ageS > overdueAfterS ? badge("warning", when) : ageS > staleAfterS ? when : "Now";
  };
  if (up.length === 0 && (!isToday || searching())) return null;
  return card(
    isToday ? "Still airborne" : "No landing known",
    h("span.muted", null, up.length),
    up.length === 0
      ? h("p.padded.muted", null, "Every flight in the log has landed.")
      : table(up, ({ id }) => ({ "data-key": id }), [
          ["Aircraft", "fill", aircraft],
          ["Take-off", "number", (f) => timeCell(f, "takeoff")],
          isToday && ["Up for", "number medium", (f) => (f.takeoff ? duration(since(f.takeoff)) : unknown)],
          ["Last heard", "number", lastHeard],
        ]),
  );
}

/**
 * Says where an aircraft was, in words that can be passed on by telephone.
 * @param {FlightLog} log
 * @param {Point & {height_m: number}} heard
 */
function whereabouts({ position }, heard) {
  const place = `${heard.lat.toFixed(4)}, ${heard.lon.toFixed(4)}`;
  const height = `${measure(heard.height_m, 0, "m")} above the sea`;
  if (!position) return `${place} · ${height}`;
  const [east, north] = offset(position, heard);
  const direction = compass.at(Math.round((Math.atan2(east, north) * 4) / Math.PI));
  return `${distance(100 * Math.round(Math.hypot(east, north) / 100))} ${direction} · ${height} · ${place}`;
}

/**
 * @param {FlightLog} log
 * @param {Flight[]} flights
 */
function flown(log, flights) {
  const real = flights.filter((f) => !f.void);
  const seconds = real.reduce((sum, f) => sum + (f.duration_s ?? 0), 0);
  /** @param {Flight} f */
  const time = (f) => (f.duration_s === null ? "" : duration(f.duration_s));
  /** @param {Flight} f */
  const aircraft = (f) => [
    aircraftCell(log, f),
    h("p.muted.remark-line.narrow", null, [time(f), launch(f)].filter(Boolean).join(" · ")),
    f.landed_away && f.last_heard && line(`Landed away: ${whereabouts(log, f.last_heard)}`),
  ];
  /** @param {Flight} f */
  const track = (f) => {
    const onclick = onSingleClick(() => saveFile(`flights/${encodeURIComponent(f.id)}/flight.igc`));
    return f.last_heard && h("button.small", { onclick, "aria-label": `IGC file of ${flightName(f)}` }, "IGC");
  };
  return card(
    "Log",
    h("span.muted", null, `${count(real.length, "flight")} · ${duration(seconds)} h`),
    table([...flights].reverse(), (f) => ({ "data-key": f.id, class: f.void && "struck-out" }), [
      ["Aircraft", "fill", aircraft],
      ["Launch", "number medium", (f) => launch(f) || unknown],
      ["Take-off", "number", (f) => timeCell(f, "takeoff")],
      ["Landing", "number", (f) => (f.airborne ? badge("plain", "Up") : timeCell(f, "landing"))],
      ["Time", "number medium", (f) => time(f) || unknown],
      ["", "number", track],
    ]),
  );
}

/**
 * @param {FlightLog} log
 * @param {Flight} f
 */
function aircraftCell(log, f) {
  const name = flightName(f);
  const crew = [f.pilot, f.second_pilot, f.note].filter(Boolean).join(" · ");
  const edit = { onclick: () => editFlight(log, f), title: "Type the crew, or correct the flight" };
  return [
    h(
      "div.flight-name",
      null,
      inControl() ? h("button.name", edit, name) : name,
      f.competition_number && f.competition_number !== name && h("span.muted", null, f.competition_number),
      !crew && inControl() && h("button.small", edit, "Crew…"),
    ),
    crew && line(crew),
    f.took_off_away && line("Took off elsewhere"),
  ];
}

/** @param {string} text */
function line(text) {
  return h("p.muted.remark-line", null, text);
}

/**
 * @param {Flight} f
 * @param {"takeoff" | "landing"} name
 */
function timeCell(f, name) {
  const time = f[name];
  if (!time) return "unknown";
  const rounded = new Date(Date.parse(time) + 30_000).toTimeString().slice(0, 5);
  return h("span", { title: timeOfDay(time) }, tilde(f, name), rounded);
}

/**
 * @param {Flight} f
 * @param {string} name
 */
function tilde(f, name) {
  return f.estimated?.includes(name) ? "~" : "";
}

/** @param {Flight} f */
function launch(f) {
  return [
    f.towed ? "Tug" : f.launch && launchNames[f.launch],
    f.tug && `by ${f.tug_name ?? f.tug}`,
    f.release_m !== null && `to ${tilde(f, "release_m")}${measure(f.release_m, 0, "m")}`,
  ]
    .filter(Boolean)
    .join(" ");
}

/**
 * Formats seconds as a logbook does, such as 1:05.
 * @param {number} seconds
 */
function duration(seconds) {
  const minutes = Math.max(0, Math.round(seconds / 60));
  return `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}`;
}
