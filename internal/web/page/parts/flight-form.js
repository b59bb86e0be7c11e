// Race control's form for a flight: its crew, and corrections to what was heard.

import { request } from "../lib/api.js";
import { field, form, openDialog, selectField, submitRow } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { measure, timeOfDay } from "../lib/format.js";

/** @import {Correction, Flight, FlightLog} from "../views/flights.js" */

export const launchNames = { winch: "Winch", aerotow: "Aerotow", self: "Self" };

const states = [
  ["", "As heard or typed"],
  ["down", "Down, at an unknown time"],
  ["void", "No flight: strike it out"],
];

/** @param {Flight} flight */
export function flightName({ registration, name, competition_number, aircraft }) {
  return registration || name || competition_number || aircraft;
}

/**
 * Opens the form for a flight of the log, or without one for a flight that was not heard.
 * @param {FlightLog} log
 * @param {Flight} [flight]
 */
export function editFlight(log, flight) {
  const typed = flight?.correction ?? {};
  /** @param {(name: string) => string} value */
  const submit = (value) => {
    /** @type {Correction} */
    const correction = {
      pilot: value("pilot"),
      second_pilot: value("second_pilot"),
      note: value("note"),
      registration: value("registration"),
      takeoff: onDay(log, value("takeoff")),
      landing: onDay(log, value("landing")),
      launch: value("launch"),
      release_m: value("release_m") === "" ? undefined : Number(value("release_m")),
      tug: value("tug"),
      down: value("state") === "down",
      void: value("state") === "void",
    };
    if (!flight) return request("POST", "flights", correction);
    return request("PUT", `flights/${encodeURIComponent(flight.id)}?revision=${flight.revision ?? 0}`, correction);
  };
  /**
   * @param {string} label
   * @param {"takeoff" | "landing"} name
   */
  const time = (label, name) => {
    const heard = !typed[name] && flight?.[name];
    const required = !flight && name === "takeoff";
    const value = typed[name] && new Date(typed[name]).toTimeString().slice(0, 5);
    return field(label, { name, type: "time", value, required }, heard ? `Now ${timeOfDay(heard)}.` : "");
  };
  const crews = new Set(log.flights.flatMap((f) => [f.pilot, f.second_pilot]).filter(Boolean));
  const heardLaunch = flight?.launch && !typed.launch ? `${launchNames[flight.launch]}, as heard` : "As heard";
  const release = flight?.release_m == null ? null : measure(flight.release_m, 0, "m");
  openDialog(flight ? `Flight of ${flightName(flight)}` : "Add a flight", () =>
    form(
      submit,
      h(
        "div.fields",
        null,
        field("Pilot", { name: "pilot", value: typed.pilot, list: "crews", autofocus: true }),
        field("Second pilot", { name: "second_pilot", value: typed.second_pilot, list: "crews" }),
        time("Take-off", "takeoff"),
        time("Landing", "landing"),
        selectField("Launch", "launch", [["", heardLaunch], ...Object.entries(launchNames)], typed.launch ?? ""),
        field("Release, in m", {
          name: "release_m",
          type: "number",
          min: 0,
          value: typed.release_m,
          placeholder: release,
        }),
        field("Registration", {
          name: "registration",
          value: typed.registration,
          placeholder: flight?.registration,
          required: !flight,
        }),
        field("Tug", { name: "tug", value: typed.tug, placeholder: flight?.tug_name ?? flight?.tug }),
      ),
      selectField("State", "state", states, (typed.void && "void") || (typed.down && "down") || ""),
      field("Note", { name: "note", value: typed.note }, "An empty field leaves what was heard."),
      h(
        "datalist",
        { id: "crews" },
        [...crews].map((value) => h("option", { value })),
      ),
      submitRow("Save"),
    ),
  );
}

/**
 * Puts a time of day, in this device's zone, on the log's day.
 * @param {FlightLog} log
 * @param {string} time such as 14:05, or empty
 */
function onDay(log, time) {
  if (!time) return undefined;
  const begin = new Date(log.begin);
  const at = new Date(begin);
  const [hours, minutes] = time.split(":").map(Number);
  at.setHours(hours, minutes, 0, 0);
  if (at < begin) at.setDate(at.getDate() + 1);
  return at.toISOString();
}
