// The standings, as large as the screen allows. Between races, also the next ones and the spectators' address.

import { inControl } from "../lib/api.js";
import { byId, h } from "../lib/dom.js";
import { clock } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { live, secondsSince } from "../lib/live.js";
import { raceUnderWay } from "../parts/meeting/next-up.js";
import { driversOf } from "../parts/meeting/state.js";
import { qrCode, spectatorAddresses } from "../parts/qr-code.js";
import { beforeTheFirstLap, scoreboard } from "../parts/scoreboard.js";
import { standings } from "../parts/standings.js";

/** @import {PlannedRace} from "../lib/meeting-types.js" */
/** @import {Race} from "../lib/types.js" */

/** A larger field is shown a page at a time, so that it can still be read from afar. */
const mostRows = 16;
const pageMs = 8000;
/** A name of this many letters fits on one line. */
const shortName = 16;
/** The shares of the screen's width and height that the panel and the footer take. */
const panelShare = 0.29;
const footerShare = 0.07;

/** @type {import("../lib/types.js").View} */
export const projectorView = { title: "Projector", icon: "projector", ticks: true, draw };

function draw() {
  const addresses = spectatorAddresses();
  const coming = live.meeting?.coming ?? [];
  const withPanel = !raceUnderWay() && (coming.length > 0 || Boolean(addresses?.length));
  const withFooter = raceUnderWay() && coming.length > 0;
  const height = innerHeight - byId("alarms").offsetHeight;
  const [panelWidth, footerHeight] = [withPanel ? innerWidth * panelShare : 0, withFooter ? height * footerShare : 0];
  const sizes = `--panel: ${panelWidth}px; --footer: ${footerHeight}px; --height: ${height - footerHeight}px`;
  return h(
    "div.projection",
    { style: sizes },
    live.standings ? board(live.standings) : welcome(),
    withPanel &&
      h(
        "aside",
        null,
        h("div.coming", null, timer(), marshals(), coming.map(comingRace)),
        addresses?.length
          ? qrCode(addresses, live.meeting && !live.meeting.finished ? "When am I up?" : "Live results")
          : addresses &&
              inControl() &&
              h("p.muted", null, "Phones cannot reach this station: see its --listen option."),
      ),
    withFooter && h("footer", null, h("span.label", null, "Next"), h("strong", null, coming[0].name), names(coming[0])),
    h("a.button.leave", { href: "#race" }, icon("close"), "Leave"),
  );
}

function welcome() {
  const [title, words] = [live.meeting?.name ?? "No race yet", "The standings appear here as soon as a race starts."];
  return h(
    "div.board.welcome",
    { "data-key": "welcome", style: "--rows: 6" },
    h("h1", null, title),
    h("p.muted", null, words),
  );
}

/** @param {Race} race */
function board(race) {
  const pages = race.state === "ready" ? 1 : Math.max(1, Math.ceil(race.rows.length / mostRows));
  const perPage = Math.ceil(race.rows.length / pages);
  const first = (Math.floor(performance.now() / pageMs) % pages) * perPage;
  return h(
    "div.board",
    {
      "data-key": "board",
      class: race.rules.name.length > shortName && "long-name",
      style: `--rows: ${Math.max(6, perPage)}`,
    },
    scoreboard(race),
    beforeTheFirstLap(race) ?? standings(race, race.rows.slice(first, first + perPage)),
  );
}

function timer() {
  const step = live.meeting?.timer;
  const left = step && clock(Math.ceil(-secondsSince(step.due)));
  return (
    step &&
    h(
      "p.timer",
      { "data-key": "timer" },
      step.step === "start" ? "Start in" : "Next race in",
      h("strong.left", null, left),
    )
  );
}

function marshals() {
  const { current, coming } = live.meeting ?? {};
  const race = current?.state === "ready" ? current : coming?.[0];
  const title = race === current ? "Marshals now" : "Marshals next";
  return (
    race?.marshals &&
    h("section", { "data-key": "marshals" }, h("p.label", null, title), h("p", null, listed(race.marshals)))
  );
}

/**
 * @param {PlannedRace} race
 * @param {number} i
 */
function comingRace(race, i) {
  return h(
    "section",
    { "data-key": race.key },
    h("p.label", null, i === 0 ? "Next" : "Then"),
    h("h2", null, race.name),
    names(race),
  );
}

/** @param {PlannedRace} race */
function names(race) {
  return h("p", null, race.state === "waiting" ? "The grid waits for earlier races" : listed(driversOf(race)));
}

/** Joins names so that a line breaks between them, not within one. @param {string[]} names */
function listed(names) {
  return names.map((name) => name.replaceAll(" ", "\u00a0")).join(", ");
}
