// The standings, as large as the screen allows. Between races, also the next ones and the spectators' address.

import { inControl } from "../lib/api.js";
import { byId, h } from "../lib/dom.js";
import { clock } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { live, secondsSince } from "../lib/live.js";
import { redrawIn } from "../lib/redraw.js";
import { board, pagesOf } from "../parts/board.js";
import { raceUnderWay } from "../parts/meeting/next-up.js";
import { driversOf } from "../parts/meeting/state.js";
import { practicePages, projectedBoard, projectedPractice } from "../parts/practice-board.js";
import { qrCode, spectatorAddresses } from "../parts/qr-code.js";

/** @import {PlannedRace} from "../lib/meeting-types.js" */

const pageMs = 8000;
const tickMs = 250;
/** The shares of the screen's width and height that the panel and the footer take. */
const panelShare = 0.29;
const footerShare = 0.07;
/** So many names fit on one page of the panel, even if each takes a line. */
const namesPerSection = 12;

/** @type {import("../lib/types.js").View} */
export const projectorView = { title: "Projector", icon: "projector", ticks: true, draw };

/** What is being shown, and since when. A new race or a result begins at its first page. */
let showing = { what: "", sinceMs: 0 };
addEventListener("hashchange", () => {
  showing = { what: "", sinceMs: 0 };
});

/** @param {number} pages */
function pageNow(pages) {
  const what = `${live.standings?.id} ${live.standings?.state}`;
  if (showing.what !== what) showing = { what, sinceMs: performance.now() };
  return Math.floor((performance.now() - showing.sinceMs) / pageMs) % pages;
}

function draw() {
  redrawIn(tickMs);
  const addresses = spectatorAddresses();
  const coming = live.meeting?.coming ?? [];
  const onTheGrid = live.meeting?.current?.state === "ready";
  const withPanel = !raceUnderWay() && (coming.length > 0 || onTheGrid || Boolean(addresses?.length));
  const withFooter = raceUnderWay() && coming.length > 0;
  const height = innerHeight - byId("alarms").offsetHeight;
  const [panelWidth, footerHeight] = [withPanel ? innerWidth * panelShare : 0, withFooter ? height * footerShare : 0];
  const sizes = `--panel: ${panelWidth}px; --footer: ${footerHeight}px; --height: ${height - footerHeight}px`;
  return h(
    "div.projection",
    { style: sizes },
    mainPart(innerWidth - panelWidth, height - footerHeight),
    withPanel &&
      h(
        "aside",
        null,
        timer(),
        panel(coming),
        addresses?.length
          ? qrCode(addresses, live.meeting && !live.meeting.finished ? "When am I up?" : "Live results")
          : addresses &&
              inControl() &&
              h("p.muted", null, "Phones cannot reach this station: see its --listen option."),
      ),
    withFooter && footer(coming[0]),
    h("a.button.leave", { href: "#race" }, icon("close"), "Leave"),
  );
}

/**
 * @param {number} width in pixels
 * @param {number} height
 */
function mainPart(width, height) {
  const [race, practice] = [live.standings, projectedPractice()];
  if (practice) return projectedBoard(practice, pageNow(practicePages(practice)), width, height);
  return race ? board(race, pageNow(pagesOf(race)), width, height) : welcome();
}

/**
 * Names the next race and its drivers, on as many pages as they need.
 * @param {PlannedRace} next
 */
function footer(next) {
  const pages = pagesNeeded("footer .pages", "span");
  const page = pageNow(pages);
  return h(
    "footer",
    null,
    h("span.label", null, "Next"),
    h("strong.race-next", null, next.name),
    pages > 1 && h("span.muted.footer-page", null, `Page ${page + 1} of ${pages}`),
    h("div.drivers-next", null, h("p.pages", { style: `--page: ${page}` }, listed(namesOf(next)))),
  );
}

function welcome() {
  const [title, words] = [live.meeting?.name ?? "No race yet", "The standings appear here as soon as a race starts."];
  return h("div.board.welcome", { "data-key": "welcome" }, h("h1", null, title), h("p.muted", null, words));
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

/**
 * Shows the next race and its marshals, on as many pages as they need. Later races fill what room is left.
 * @param {PlannedRace[]} coming
 */
function panel([next, ...later]) {
  const current = live.meeting?.current;
  const marshalled = current?.state === "ready" ? current : next;
  if (!marshalled) return null;
  const marshals = sections(marshalled === current ? "Marshals now" : "Marshals next", "", marshalled.marshals ?? []);
  const drivers = next ? sections("Next", next.name, namesOf(next)) : [];
  const pages = pagesNeeded(".coming .pages", "section:not(.later)");
  const page = pageNow(pages);
  return [
    h(
      "div.coming",
      { "data-key": "coming" },
      h(
        "div.pages",
        { style: `--page: ${page}` },
        marshalled === current ? [marshals, drivers] : [drivers, marshals],
        later.map((race) => h("section.later", null, sectionContent("Then", race.name, namesOf(race)))),
      ),
    ),
    h("p.muted.page-number", { "data-key": "page" }, pages > 1 && `Page ${page + 1} of ${pages}`),
  ];
}

/**
 * Returns how many pages a list needed when it was last drawn. The browser lays them out side by side.
 * @param {string} list a selector
 * @param {string} items a selector of what must be shown in it
 */
function pagesNeeded(list, items) {
  const pages = document.querySelector(list);
  const pieces = [...document.querySelectorAll(`${list} ${items}`)].flatMap((item) => [...item.getClientRects()]);
  if (!pages || pieces.length === 0) return 1;
  const { left, width } = pages.getBoundingClientRect();
  return 1 + Math.floor((pieces[pieces.length - 1].left - left + 1) / width);
}

/**
 * Cuts a list of names into sections, each of which says what it is at the top of a page.
 * @param {string} label
 * @param {string} title
 * @param {string[]} names
 */
function sections(label, title, names) {
  const parts = Math.ceil(names.length / namesPerSection);
  const size = Math.ceil(names.length / parts);
  return Array.from({ length: parts }, (_, i) => {
    const numbered = parts > 1 ? `${label} · ${i + 1} of ${parts}` : label;
    return h("section", null, sectionContent(numbered, title, names.slice(i * size, (i + 1) * size)));
  });
}

/**
 * @param {string} label
 * @param {string} title
 * @param {string[]} names
 */
function sectionContent(label, title, names) {
  return [h("p.label", null, label), title && h("h2", null, title), h("p", null, listed(names))];
}

/** @param {PlannedRace} race */
function namesOf(race) {
  return race.state === "waiting" ? ["The grid waits for earlier races"] : driversOf(race);
}

/** Joins names so that a line breaks between them, not within one. @param {string[]} names */
function listed(names) {
  return names.map((name, i) => [h("span", null, name, i < names.length - 1 && ","), " "]);
}
