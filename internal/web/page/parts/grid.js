// A race's entries: who has been heard on the way to the grid, whose turn it is
// to start, and the transponders on the track that belong to no entry.

import { inControl } from "../lib/api.js";
import { colours } from "../lib/colours.js";
import { attempt, form, openDialog, submitRow } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { channelOf, driverName, lapTime, transponders } from "../lib/format.js";
import { raceSeconds } from "../lib/race-clock.js";
import { worded } from "../lib/sport.js";
import { badge, card, table } from "../lib/widgets.js";
import { openCar } from "./car.js";
import { carField, corrector, inGridOrder } from "./corrections.js";
import { wrongRaceButton } from "./decisions.js";

/** @import {Race, Row, Stray} from "../lib/types.js" */

/**
 * Lists the entries before the start, each as heard or not.
 * @param {Race} race
 */
export function gridTable(race) {
  const colour = colours(race.rows.map((row) => row.car));
  /** @param {Row} row */
  const name = (row) =>
    h("div.driver", null, h("button.name", { onclick: () => openCar(race.id, row) }, driverName(row)));
  /** @param {Row} row */
  const channel = (row) => channelOf(race.rules, row);
  /** @param {Row} row */
  const status = (row) => {
    if (row.disqualified) return badge("danger", "Disqualified");
    if (row.checked_in) return badge("good", "✓ Heard");
    return badge("warning", transponders(row).length > 0 ? "Not heard yet" : "No transponder");
  };
  return h(
    "div.standings.grid",
    { "data-key": "grid" },
    table(inGridOrder(race), (row) => ({ "data-key": row.grid, style: colour(row.car) }), [
      [worded`Car`, "position", (row) => row.grid],
      [worded`Driver`, "fill", name],
      race.rows.some(channel) && ["Channel", "number", (row) => h("strong", null, channel(row))],
      ["Transponder", "number medium detail", (row) => transponders(row).join(" + ")],
      [`${race.rows.filter((row) => row.checked_in).length} of ${race.rows.length} heard`, "number", status],
    ]),
  );
}

/**
 * Names those who are still missing, while there is time to call the start off.
 * @param {Race} race
 */
export function notHeard(race) {
  const missing = inGridOrder(race).filter((row) => row.grid && !row.checked_in && !row.disqualified);
  return missing.length > 0 && h("p.note.warning.not-heard", null, `Not heard: ${missing.map(driverName).join(", ")}`);
}

/** @param {Race} race */
export function staggered({ rules }) {
  return rules.kind === "qualifying" && Boolean(rules.stagger_s && rules.entries);
}

/**
 * Returns the car that is being called in a staggered start, if any.
 * @param {Race} race
 */
export function calledCar(race) {
  if (!staggered(race) || !race.start || race.start_hidden || race.state === "finished") return undefined;
  const turn = Math.floor(raceSeconds(race) / (race.rules.stagger_s ?? 1));
  return inGridOrder(race).filter((row) => !row.disqualified)[turn];
}

/**
 * Offers a marshal the transponders that were heard but are not entered, or came too late.
 * @param {Race} race
 */
export function straysCard(race) {
  if (!inControl() || !race.strays) return null;
  const begun = race.strays.some((stray) => stray.passings > 0);
  /** @param {Stray} stray */
  const button = (stray) =>
    stray.first_ref
      ? h("button.small", { "aria-label": `Count ${stray.car}`, onclick: () => count(race, stray) }, "Count it")
      : h(
          "button.small",
          { "aria-label": `Assign ${stray.car}`, onclick: () => assign(race, stray) },
          worded`This is car…`,
        );
  return card(
    race.rules.entries ? "Heard, but not entered" : "First heard after all had finished",
    [h("span.muted", null, "These score nothing"), begun && wrongRaceButton(race)],
    table(race.strays, (stray) => ({ "data-key": stray.car }), [
      ["Transponder", "fill", (stray) => [h("strong", null, stray.car), " ", h("span.muted", null, stray.driver)]],
      begun && ["Passings", "number", (stray) => stray.passings],
      begun && ["First", "number medium", (stray) => lapTime(stray.first_s)],
      begun && ["Last", "number medium", (stray) => lapTime(stray.last_s)],
      ["", "number", button],
    ]),
  );
}

/**
 * @param {Race} race
 * @param {Stray} stray
 */
function count(race, stray) {
  attempt(() => corrector(race.id, stray.car)({ action: "restore", ref: stray.first_ref }));
}

/**
 * @param {Race} race
 * @param {Stray} stray
 */
function assign(race, stray) {
  const likely = race.rows.find((row) => stray.driver && row.driver === stray.driver);
  openDialog(`Transponder ${stray.car}`, () =>
    form(
      (value) => corrector(race.id, stray.car)({ action: "assign", to: value("car") }),
      carField(
        "It is in",
        race,
        likely,
        worded`All its passings in this race count for that car. No other race changes.`,
      ),
      submitRow("Count it"),
    ),
  );
}
