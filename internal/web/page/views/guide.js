// The first run: the sport, the source, the set-up check, and whether phones may watch.

import { inControl } from "../lib/api.js";
import { valuesOf } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { sentence } from "../lib/format.js";
import { live } from "../lib/live.js";
import { redraw } from "../lib/redraw.js";
import { changeSettings, settings, settingsStatus } from "../lib/settings.js";
import { worded } from "../lib/sport.js";
import { empty, heading } from "../lib/widgets.js";
import { checkButton } from "../parts/check.js";
import { lineBadge } from "../parts/line.js";
import { qrCode, spectatorAddresses } from "../parts/qr-code.js";
import { openRaceControl } from "../parts/race-control.js";
import { phoneChoices, phonesState, savePhones, whyPhonesAreFixed } from "../parts/settings/access.js";
import { settingRow } from "../parts/settings/fields.js";
import { heightFields, readHeights } from "../parts/settings/heights.js";
import { needsPosition, positionField } from "../parts/settings/lines.js";
import { SourcePicker } from "../parts/settings/source.js";
import { saveSport, sportChoices, sports } from "../parts/settings/sport.js";

/** @import {Child} from "../lib/dom.js" */
/** @import {Settings, SettingsStatus} from "../lib/settings.js" */

/**
 * @typedef {object} Step
 * @property {string} question
 * @property {Child} content
 * @property {(value: (name: string) => string) => Promise<unknown>} [save]
 */

/** @type {import("../lib/types.js").View} */
export const guideView = { title: "Set up", icon: "settings", topics: ["health"], draw };

/** @type {Record<string, (settings: Settings, status: SettingsStatus) => Step>} */
const steps = { sport: sportStep, source: sourceStep, check: checkStep, phones: phonesStep, ready: readyStep };
const order = Object.keys(steps);

let saving = false;
/** The step that could not be saved, and why. */
let failure = { step: "", reason: "" };
/** @type {SourcePicker | undefined} */
let picker;

/**
 * @param {number} _width
 * @param {string} asked a step's name
 */
function draw(_width, asked) {
  if (!live.station?.editable)
    return empty("settings", "Nothing to set up", "This station is set by its flags and its file.");
  if (!inControl()) {
    const take = h("button.primary", { onclick: openRaceControl }, "Take race control");
    return empty("locked", "Welcome to Lapwing", "To set this station up, first take race control.", take);
  }
  const [current, status] = [settings(), settingsStatus()];
  if (!current || !status) return h("p.muted", null, "Loading…");
  const index = Math.max(0, order.indexOf(asked));
  return stepForm(index, steps[order[index]](current, status));
}

/**
 * @param {number} index
 * @param {Step} step
 */
function stepForm(index, { question, content, save }) {
  const [previous, name, next] = [order[index - 1], order[index], order[index + 1]];
  /** @param {SubmitEvent} event */
  const onsubmit = async (event) => {
    event.preventDefault();
    const value = valuesOf(/** @type {HTMLFormElement} */ (event.target));
    if (saving) return;
    saving = true;
    failure = { step: "", reason: "" };
    redraw();
    try {
      await save?.(value);
      location.hash = next ? `guide/${next}` : "";
    } catch (error) {
      failure = { step: name, reason: sentence(/** @type {Error} */ (error).message) };
    }
    saving = false;
    redraw();
  };
  // The next step's button may open under the finger, so the second half of a double click does not submit.
  const onclick = (/** @type {MouseEvent} */ event) => event.detail < 2;
  return h(
    "form.card.guide.stack",
    { "data-key": name, onsubmit },
    heading(question, `Step ${index + 1} of ${order.length}`),
    content,
    failure.step === name && h("p.note.danger", { role: "alert" }, failure.reason),
    h(
      "div.actions",
      { "data-key": "steps" },
      previous && h("a.button", { href: `#guide/${previous}` }, "Back"),
      h("button.primary", { type: "submit", disabled: saving, onclick }, next ? "Next" : "Finish"),
    ),
  );
}

/**
 * @param {Settings} settings
 * @returns {Step}
 */
function sportStep({ sport }) {
  return { question: "Welcome to Lapwing. What do you time?", content: sportChoices(sport), save: saveSport };
}

/**
 * @param {Settings} settings
 * @returns {Step}
 */
function sourceStep(settings) {
  const sport = settings.sport || "cars";
  const line = settings.lines.at(0);
  const current = line?.source ?? "";
  if (picker?.sport !== sport || picker.current !== current) picker = new SourcePicker(sport, current);
  const shown = picker;
  const atAirfield = needsPosition(shown);
  return {
    question: "What should Lapwing listen to?",
    content: [shown.draw(), atAirfield && [positionField(line?.position), heightFields(settings)]],
    save: (value) =>
      changeSettings(({ lines: [first, ...others] }) => {
        const source = shown.source(value);
        // A gain or a bias tee that suited one radio may not suit another.
        const chosen = first?.source === source ? first : { name: first?.name ?? sports[sport].lineName, source };
        if (!atAirfield) return { lines: [chosen, ...others] };
        return { lines: [{ ...chosen, position: value("position") }, ...others], ...readHeights(value) };
      }),
  };
}

/** @returns {Step} */
function checkStep() {
  const lines = live.health?.lines ?? [];
  const rows = lines.map(({ name, description, device, state, rate_hz }) =>
    settingRow(name, device || description, lineBadge(state), rate_hz && checkButton(name)),
  );
  const advice = lines.some((line) => line.rate_hz)
    ? "The check listens for a few seconds, asks for one transponder, and says what to do next. You can also run it later, under Signal."
    : "Once the line says “Listening”, its passings reach Lapwing.";
  return { question: "Does it hear well?", content: [h("p", null, advice), h("div.card", null, rows)] };
}

/**
 * @param {Settings} _settings
 * @param {SettingsStatus} status
 * @returns {Step}
 */
function phonesStep(_settings, status) {
  const question = "May phones watch?";
  const fixed = whyPhonesAreFixed(status);
  if (fixed) return { question, content: h("p", null, `${phonesState(status)} ${fixed}`) };
  return { question, content: phoneChoices(status), save: (value) => savePhones(value, status) };
}

/**
 * @param {Settings} settings
 * @param {SettingsStatus} status
 * @returns {Step}
 */
function readyStep({ sport }, { database }) {
  const addresses = spectatorAddresses() ?? [];
  const next =
    sport === "gliders"
      ? "Aircraft appear on the radar as they are heard."
      : worded`Each car that crosses the line appears under Drivers, where you name it. Then press “New race”, under Race.`;
  return {
    question: "Lapwing is ready",
    content: [
      h("p", null, next),
      h("p", null, "The cog at the top opens the settings. Results are saved as they come, in this file:"),
      h("p.note", null, h("code", null, database)),
      addresses.length > 0 && qrCode(addresses, "Spectators can watch here"),
    ],
  };
}
