// The race of the moment, and the buttons that run it.

import { inControl, request } from "../lib/api.js";
import { confirmFirst, onSingleClick } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { fetched } from "../lib/fetched.js";
import { count } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { live } from "../lib/live.js";
import { underRedFlag } from "../lib/race-clock.js";
import { worded } from "../lib/sport.js";
import { empty, heading } from "../lib/widgets.js";
import { doubtfulLaps } from "../parts/approaches.js";
import { addLapButton } from "../parts/corrections.js";
import { changeRaceButton } from "../parts/decisions.js";
import { raceExports } from "../parts/exports.js";
import { straysCard } from "../parts/grid.js";
import { myTurn } from "../parts/meeting/driver-day.js";
import { nextUp } from "../parts/meeting/next-up.js";
import { currentPractice, practiceCard } from "../parts/practice-board.js";
import { beforeTheFirstLap, scoreboard } from "../parts/scoreboard.js";
import { sectors } from "../parts/sectors.js";
import { setUpRace } from "../parts/setup.js";
import { standings } from "../parts/standings.js";
import { legend } from "../parts/times.js";

/** @import {Race, View} from "../lib/types.js" */

/** @type {View} */
export const raceView = { title: "Race", icon: "race", ticks: true, draw };

function draw() {
  const race = live.standings;
  const practice = currentPractice();
  if (!race && practice) {
    const title = heading("Practice", "No race yet. Laps are timed all the same.", inControl() && newRace());
    return [myTurn(), nextUp(), title, practiceCard(practice, "Today")];
  }
  if (!race) {
    const advice = inControl()
      ? worded`Set up a qualifying round or a race. Until then, cars that lap appear here as practice.`
      : "The standings appear here as soon as one starts.";
    const heard = fetched("heard", Math.floor(performance.now() / 1000)).answer?.heard.length ?? 0;
    const sign = heard > 0 && h("p", null, `Heard so far: ${count(heard, "transponder")}.`);
    return [myTurn(), nextUp(), empty("race", "No race yet", advice, inControl() && newRace(), sign)];
  }
  const waiting = race.state === "ready" || race.state === "finished";
  return [
    myTurn(),
    waiting && nextUp(),
    h(
      "section.card",
      null,
      scoreboard(race, inControl() && controls(race)),
      beforeTheFirstLap(race) ?? standings(race),
    ),
    practice && practiceCard(practice, "Practice today"),
    straysCard(race),
    !waiting && nextUp(),
    doubtfulLaps(race),
    sectors(race),
    race.rows.some((row) => row.laps.length > 0) &&
      h(
        "div.heading",
        null,
        legend(),
        h(
          "div.actions",
          null,
          race.state === "finished" && [
            h("a.button", { href: `#results/${race.id}` }, icon("results"), "Result and sheet"),
            raceExports(race.id),
          ],
        ),
      ),
  ];
}

function newRace() {
  // In a meeting, its own next race is what is wanted.
  return h(
    live.meeting?.coming.length ? "button" : "button.primary",
    { "data-key": "new", onclick: setUpRace },
    icon("add"),
    "New race",
  );
}

/** @param {Race} race */
function controls(race) {
  const start = onSingleClick(() => request("POST", `races/${race.id}/start`));
  const stop = () => request("POST", `races/${race.id}/stop`);
  const confirmStop = () =>
    confirmFirst("Stop the race", "No later crossing will count. The laps so far are kept.", stop);
  switch (race.state) {
    case "ready":
      return [
        h("button", { onclick: setUpRace }, "Change"),
        h("button.primary", { "data-key": "start", onclick: start }, icon("race"), "Start"),
      ];
    case "countdown":
      return h("button.danger", { "data-key": "abort", onclick: onSingleClick(stop) }, "Call off the start");
    case "finished":
      return [addLapButton(race), changeRaceButton(race), newRace()];
    default:
      return [
        addLapButton(race),
        changeRaceButton(race),
        redFlagButton(race),
        h("button.danger", { "data-key": "stop", onclick: confirmStop }, "Stop"),
      ];
  }
}

/** It asks nothing, because somebody may be on the track. @param {Race} race */
function redFlagButton(race) {
  const [action, label] = underRedFlag(race) ? ["resume", "Resume"] : ["red_flag", "Red flag"];
  const onclick = onSingleClick(() => request("POST", `races/${race.id}/corrections`, { action }));
  return h(action === "resume" ? "button.primary" : "button", { "data-key": action, onclick }, label);
}
