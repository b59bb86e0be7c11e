// Chooses the view that the address names, and keeps it drawn.

import { takeControl } from "./lib/api.js";
import { attempt, drawDialog } from "./lib/dialog.js";
import { byId, h, patch } from "./lib/dom.js";
import { forgetFetched } from "./lib/fetched.js";
import { follow, live } from "./lib/live.js";
import { onRedraw, redraw } from "./lib/redraw.js";
import { wakeSound } from "./lib/sound.js";
import { reword, setSport, sport } from "./lib/sport.js";
import { alarms, tellNotice } from "./parts/alarms.js";
import { announce, audible, chooseSpeech, takeTheFloor } from "./parts/announcer.js";
import { bar, project, switchTheme, theme } from "./parts/bar.js";
import { announceMeeting, raceUnderWay } from "./parts/meeting/next-up.js";
import { acceptDroppedTasks } from "./parts/task.js";
import { compareView } from "./views/compare.js";
import { carView, driverView } from "./views/driver.js";
import { driversView } from "./views/drivers.js";
import { flightsView } from "./views/flights.js";
import { guideView } from "./views/guide.js";
import { lapsView } from "./views/laps.js";
import { meView } from "./views/me.js";
import { meetingView } from "./views/meeting.js";
import { championshipView, meetingsView } from "./views/meetings.js";
import { overlayView } from "./views/overlay.js";
import { practiceView } from "./views/practice.js";
import { projectorView } from "./views/projector.js";
import { raceView } from "./views/race.js";
import { radarView } from "./views/radar.js";
import { recordsView } from "./views/records.js";
import { resultsView } from "./views/results.js";
import { settingsView } from "./views/settings.js";
import { signalView } from "./views/signal.js";

/** @import {View} from "./lib/types.js" */

const tabs = {
  race: raceView,
  laps: lapsView,
  results: resultsView,
  meeting: meetingView,
  drivers: driversView,
  signal: signalView,
  radar: radarView,
  flights: flightsView,
};
/** @type {Map<string, View>} */
const views = new Map(
  Object.entries({
    ...tabs,
    meetings: meetingsView,
    championship: championshipView,
    compare: compareView,
    me: meView,
    practice: practiceView,
    records: recordsView,
    driver: driverView,
    car: carView,
    projector: projectorView,
    overlay: overlayView,
    guide: guideView,
    settings: settingsView,
  }),
);

/** @type {Record<string, () => void>} */
const shortcuts = { p: project, s: chooseSpeech, t: switchTheme, m: () => location.assign("#meeting") };
Object.keys(tabs)
  .filter((name) => name !== "meeting")
  .forEach((name, i) => {
    shortcuts[i + 1] = () => location.assign(`#${name}`);
  });

const tickMs = 100;

/** Reads an address such as #results/12. */
function route() {
  const [asked, ...rest] = location.hash.slice(1).split("/");
  const view = views.get(asked);
  if (view && (asked in shownTabs() || !(asked in tabs))) return { name: asked, view, argument: rest.join("/") };
  if (live.station?.needs_setup) return { name: "guide", view: guideView, argument: "" };
  const [name, first] = Object.entries(shownTabs())[0];
  return { name, view: first, argument: "" };
}

/**
 * Returns the tabs that the sport has a use for. The page opens on the first.
 * @returns {Record<string, View>}
 */
function shownTabs() {
  const { radar, flights, ...ground } = tabs;
  if (sport === "gliders") return { radar, flights, ...ground };
  return sport ? ground : tabs;
}

/** A browser opens only six connections to one station, so a hidden and silent tab gives its own up. */
function listen() {
  const { topics = [] } = route().view;
  follow(
    document.hidden && !audible() ? [] : ["station", "revision", "standings", "alarms", "meeting", "board", ...topics],
  );
}

/** Returns the width that a card across the whole view has for a chart. */
function chartWidth() {
  const view = byId("view");
  const cardEdges = 34;
  return view.clientWidth - 2 * Number.parseFloat(getComputedStyle(view).paddingLeft) - cardEdges;
}

function draw() {
  setSport(live.station?.sport ?? "");
  listen(); // the sport decides which view an address opens
  const { name, view, argument } = route();
  document.documentElement.dataset.theme = view === overlayView ? "dark" : theme();
  document.body.dataset.view = name;
  document.title = `${live.alarms?.disk ? "NOT SAVING" : reword(view.title)} · Lapwing`;
  patch(byId("bar"), bar(live.station ? shownTabs() : {}, name));
  patch(byId("alarms"), alarms());
  const arrived = ["station", "standings", ...(view.topics ?? [])].every((topic) => topic in live);
  patch(byId("view"), arrived ? view.draw(chartWidth(), argument) : h("p.muted", null, "Loading…"));
  drawDialog();
  if (view !== projectorView) tellNotice();
}

function changeView() {
  if (document.fullscreenElement && route().view !== projectorView) document.exitFullscreen();
  forgetFetched();
  byId("view").replaceChildren();
  byId("view").focus();
  scrollTo(0, 0);
  listen();
  redraw();
}

/** @param {KeyboardEvent} event */
function press(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || byId("dialog").hasAttribute("open")) return;
  if (event.key === "Escape" && route().view === projectorView) location.hash = "race";
  const shortcut = shortcuts[event.key.toLowerCase()];
  if (!shortcut || event.target instanceof HTMLInputElement) return;
  event.preventDefault();
  shortcut();
}

/** Only a page that has been touched may sound, and of several tabs the last one touched does. */
function touch() {
  wakeSound();
  takeTheFloor();
}

/** Takes the token out of the address, where a projector would show it to everyone. */
function adoptToken() {
  const token = new URLSearchParams(location.search).get("token");
  if (!token) return;
  history.replaceState(null, "", location.pathname + location.hash);
  attempt(() => takeControl(token));
}

onRedraw(draw);
addEventListener("hashchange", changeView);
addEventListener("resize", redraw);
addEventListener("keydown", press);
addEventListener("click", touch);
addEventListener("keydown", touch);
addEventListener("storage", listen);
document.addEventListener("visibilitychange", listen);
setInterval(() => {
  announce();
  announceMeeting();
  if (route().view.ticks && (raceUnderWay() || live.meeting?.timer)) redraw();
}, tickMs);
acceptDroppedTasks();
adoptToken();
listen();
draw();
