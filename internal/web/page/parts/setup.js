// The dialog that sets up the next race.

import { request } from "../lib/api.js";
import { ask, attempt, field, form, openDialog, same, selectField, submitRow, withEdits } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { driverName, explicitRules, nameKey, toLapCount } from "../lib/format.js";
import { live } from "../lib/live.js";
import { redraw } from "../lib/redraw.js";
import { reword, worded } from "../lib/sport.js";
import { corrector, lossOfWaitingRace } from "./corrections.js";
import { entriesOf, entryList } from "./entry-list.js";
import { firstCrossingField, knownFirstCrossing } from "./first-crossing.js";

/** @import {Entry, Race, Rules} from "../lib/types.js" */
/** @import {Value} from "../lib/dialog.js" */

const kinds = /** @type {const} */ ([
  ["practice", "Free practice", "Cars come and go as they like"],
  ["qualifying", "Qualifying", "Each clock starts at the car's first crossing"],
  ["timed", "Race to a time", "One start; the most laps win"],
  ["laps", "Race to a lap count", "One start; the first home wins"],
  ["distance", "Everyone does the laps", "One start; no flag cuts the slower ones short"],
]);

/** Time enough to say a name. */
const usualStaggerS = 2;

export function setUpRace() {
  attempt(async () => {
    /** @type {{rules: Rules, lines: string[]}} */
    const { rules: defaults, lines } = await request("GET", "setup");
    const last = live.standings;
    const rules = last ? offeredAfter(last, defaults) : defaults;
    const allLines = [...new Set([...lines, ...(rules.finish ?? []), ...(rules.splits ?? [])])];
    const waiting = last?.state === "ready" ? last : undefined;
    const keepsItsAnswer = waiting && startsTogether(rules.kind);
    const first_crossing = rules.first_crossing ?? (keepsItsAnswer ? undefined : await knownFirstCrossing(defaults));
    openSetup(rules, first_crossing, allLines, waiting);
  });
}

/**
 * Another browser, or a meeting's timer, may change the grid while the form is open.
 * @param {Race} [waiting] as it was when the form opened
 */
function isStillOnTheGrid(waiting) {
  const now = live.standings;
  return waiting && now && same([now.id, now.rules, entriesOf(now)], [waiting.id, waiting.rules, entriesOf(waiting)]);
}

/** @param {Rules["kind"]} kind */
function startsTogether(kind) {
  return kind === "timed" || toLapCount(kind);
}

/**
 * A club runs heat after heat by the same rules, but a session without a
 * countdown should not rob the next start of one.
 * @param {Race} last
 * @param {Rules} defaults
 */
function offeredAfter({ state, rules }, defaults) {
  return state === "ready" ? rules : { ...rules, name: "", countdown_s: rules.countdown_s || defaults.countdown_s };
}

/**
 * @param {Rules} rules
 * @param {Rules["first_crossing"]} firstCrossing the answer to offer
 * @param {string[]} lines
 * @param {Race} [waiting] the race that is being changed
 */
function openSetup(rules, firstCrossing, lines, waiting) {
  const entries = entryList(entriesOf(waiting), entriesOf(live.standings));
  let kind = rules.kind;
  /** @param {typeof kinds[number]} choice */
  const kindChoice = ([value, title, hint]) => {
    const onchange = () => {
      kind = value;
      redraw();
    };
    const chosen = value === rules.kind;
    const input = h("input.unseen", {
      type: "radio",
      name: "kind",
      value,
      checked: chosen,
      autofocus: chosen,
      onchange,
    });
    return h("label.choice", null, input, h("strong", null, title), h("span.muted", null, reword(hint)));
  };
  /** @param {Value} value */
  const read = (value) => ({
    ...readRules(value),
    ...readLines(value, lines),
    entries: entries.read().map(unlessReplaced),
  });
  /** In a meeting's race, a name that is typed over is another driver's. @param {Entry} entry */
  const unlessReplaced = (entry) => {
    const was = waiting?.meeting && waiting.rows.find((row) => row.entry_id === entry.id);
    return was && nameKey(was.driver) !== nameKey(entry.name.trim()) ? { ...entry, id: undefined } : entry;
  };
  /** @type {(value: Value, initial: Value) => Promise<void>} */
  const submit = async (value, initial) => {
    const original = explicitRules({ ...rules, entries: entriesOf(waiting) });
    const editing = waiting && kind === rules.kind;
    const untouched = editing ? { ...read(initial), entries: original.entries } : {};
    const changed = withEdits(original, untouched, read(value));
    if (waiting && same(changed, original)) return;
    const loss = !isStillOnTheGrid(waiting) && lossOfWaitingRace();
    if (loss) await ask("Replace it", h("p", null, "The grid has changed since you opened this form."), loss);
    if (waiting) await askAboutLosses(waiting, changed);
    // The station knows a rerun by its name, so a new one is given afterwards.
    const isRerun = waiting?.rerun_of && !waiting.meeting && !becomesPractice(waiting, changed);
    const name = isRerun ? rules.name : changed.name;
    const { id } = await request("POST", "races", { ...changed, name });
    if (changed.name && changed.name !== name) await corrector(id, "")({ action: "rename", name: changed.name });
    location.hash = "race";
  };
  openDialog(waiting ? "Change the race" : "New race", () =>
    form(
      submit,
      h("fieldset", { "aria-label": "Kind of race" }, kinds.map(kindChoice)),
      field("Name", { name: "name", value: rules.name, placeholder: "Such as Buggy A final" }),
      h("div.fields", { "data-key": kind }, kindFields(kind, rules)),
      startsTogether(kind) && firstCrossingField(firstCrossing, Boolean(waiting && startsTogether(rules.kind))),
      entries.draw(),
      h(
        "div.fields.timing",
        { "data-key": "timing" },
        secondsField("Countdown (s)", "countdown_s", rules.countdown_s),
        kind === "qualifying" &&
          secondsField(
            worded`Call a car every (s)`,
            "stagger_s",
            rules.stagger_s ?? (kind === rules.kind ? 0 : usualStaggerS),
          ),
        secondsField("Random delay, up to (s)", "random_delay_s", rules.random_delay_s ?? 0),
        secondsField("Minimum lap (s)", "min_lap_s", rules.min_lap_s),
        secondsField("Time to finish (s)", "grace_s", rules.grace_s),
      ),
      lines.length > 1 &&
        h(
          "div.fields",
          { "data-key": "lines" },
          lines.map((_, i) => lineField(lines, i, rules)),
        ),
      submitRow("Set up"),
    ),
  );
}

/**
 * A practice never counts as the race that it is made from.
 * @param {Race} waiting
 * @param {Rules} changed
 */
function becomesPractice(waiting, changed) {
  return changed.kind === "practice" && waiting.rules.kind !== "practice";
}

/**
 * Asks before a change takes a race out of its meeting, or drops a marshal's decision.
 * @param {Race} waiting
 * @param {Rules} changed
 */
async function askAboutLosses(waiting, changed) {
  /** @param {Entry[]} entries */
  const ids = (entries = []) => entries.map(({ id }) => id ?? 0).sort();
  const otherDrivers = !same(ids(changed.entries), ids(entriesOf(waiting)));
  if (live.meeting?.current?.race === waiting.id && (otherDrivers || becomesPractice(waiting, changed))) {
    await ask(
      "Set up another race",
      h("p", null, `This will not count as ${live.meeting.current.name}, which stays to be run.`),
      h("p", null, worded`To change who drives in that race, use Entries in the meeting.`),
    );
  }
  const out = waiting.rows.filter((row) => row.disqualified).map(driverName);
  if (out.length > 0) await ask("Set up", h("p", null, `These will no longer be disqualified: ${out.join(", ")}.`));
}

/**
 * @param {Rules["kind"]} kind
 * @param {Rules} rules
 */
function kindFields(kind, rules) {
  const sameKind = kind === rules.kind;
  const timed = kind === "timed" || kind === "qualifying";
  const minutes = (sameKind && Number((rules.duration_s / 60).toFixed(4))) || (timed ? 5 : "");
  const ranks = { laps: "Most laps", best: "Best lap", best3: "Best laps in a row" };
  const rank = (sameKind && rules.rank) || (kind === "practice" ? "best" : "laps");
  return [
    toLapCount(kind) &&
      field("Laps", { name: "laps", type: "number", min: 1, required: true, value: rules.laps || 10 }),
    field(timed ? "Minutes" : "Time limit (minutes)", {
      name: "minutes",
      type: "number",
      min: 0,
      step: "any",
      required: timed,
      placeholder: timed ? "" : "None",
      value: minutes,
    }),
    selectField("Order by", "rank", Object.entries(ranks), rank),
    field("Laps in a row", { name: "in_a_row", type: "number", min: 1, placeholder: "3", value: rules.in_a_row || "" }),
  ];
}

/**
 * @param {string} label
 * @param {string} name
 * @param {number} value
 */
function secondsField(label, name, value) {
  return field(label, { name, value, type: "number", min: 0, step: "any" });
}

/**
 * Asks what one line does. A split's value is its place in the lap.
 * @param {string[]} lines
 * @param {number} index
 * @param {Rules} rules
 */
function lineField(lines, index, { finish, splits = [] }) {
  const line = lines[index];
  const splitChoices = lines.slice(1).map((_, i) => [`${i + 1}`, `Ends sector ${i + 1}`]);
  const role = splits.indexOf(line) + 1 || (!finish || finish.includes(line) ? "finish" : "");
  return selectField(
    `Line “${line}”`,
    `line${index}`,
    [["finish", "Ends a lap"], ...splitChoices, ["", "Not used"]],
    `${role}`,
  );
}

/** @param {Value} value */
function readRules(value) {
  const numbers = ["laps", "in_a_row", "countdown_s", "random_delay_s", "stagger_s", "min_lap_s", "grace_s"].map(
    (name) => [name, Number(value(name))],
  );
  const duration_s = Math.round(Number(value("minutes")) * 60);
  const words = ["name", "kind", "rank", "first_crossing"].map((name) => [name, value(name)]);
  return { ...Object.fromEntries([...words, ...numbers]), duration_s };
}

/**
 * @param {Value} value
 * @param {string[]} lines
 */
function readLines(value, lines) {
  if (lines.length <= 1) return {};
  /** @param {string} line */
  const role = (line) => value(`line${lines.indexOf(line)}`);
  const finish = lines.filter((line) => role(line) === "finish");
  const splits = lines.filter((line) => Number(role(line)) > 0).sort((a, b) => Number(role(a)) - Number(role(b)));
  if (finish.length === 0) throw new Error("one line at least must end a lap");
  if (new Set(splits.map(role)).size < splits.length) throw new Error("two lines cannot end the same sector");
  return { finish, splits };
}
