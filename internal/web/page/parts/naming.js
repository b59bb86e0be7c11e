import { request } from "../lib/api.js";
import {
  ask,
  attempt,
  closeDialog,
  field,
  form,
  openDialog,
  sentenceList,
  submitRow,
  tickField,
} from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { fetched } from "../lib/fetched.js";
import { nameKey, transponders } from "../lib/format.js";
import { live } from "../lib/live.js";
import { worded } from "../lib/sport.js";
import { carName, corrector, numberOf, sameTransponder } from "./corrections.js";

/** @import {Driver, Race, Row} from "../lib/types.js" */

/** More would make the list of suggestions slow to draw. */
const mostOffered = 500;

/** @param {string} transponder */
function path(transponder) {
  return `drivers/${encodeURIComponent(transponder)}`;
}

/**
 * Asks for the name of a race's driver. Only in an open race that is under way
 * does the answer go to the roster; otherwise it is a correction to that race.
 * @param {Race} race
 * @param {Row} row
 * @param {string} [transponder] one of the row's, in an open race
 */
export function nameDriver(race, row, transponder = row.car) {
  if (!row.grid && race.state !== "finished") return nameTransponder(transponder, row.driver);
  /** @param {(name: string) => string} value */
  const submit = async (value) => {
    await askAboutNamesake(race, row, value("name"));
    if (value("keep")) await askToTakeOver([{ transponder, name: value("name") }]);
    await corrector(race.id, row.grid ? carName(row) : transponder)({ action: "rename", name: value("name") });
    if (value("keep")) await request("PUT", path(transponder), { name: value("name") });
  };
  // From an earlier race, the roster would reach into the one that is being run.
  const offerToKeep = !row.grid && race.id === live.standings?.id;
  openDialog(row.grid ? worded`Car ${row.grid}` : `Transponder ${transponder}`, () =>
    form(
      submit,
      field(
        worded`Driver's name`,
        { name: "name", value: row.driver, required: true, autofocus: true },
        `In ${race.rules.name}.`,
      ),
      offerToKeep && tickField("Use this name in the next races too", "keep", !row.driver),
      submitRow("Save"),
    ),
  );
}

/**
 * Asks before a row takes a name that another row of its race has.
 * @param {Race} race
 * @param {Row} row
 * @param {string} name
 */
async function askAboutNamesake(race, row, name) {
  const rival = race.rows.find((other) => other.car !== row.car && nameKey(other.driver) === nameKey(name));
  if (!rival || nameKey(row.driver) === nameKey(name)) return;
  const merges = !row.grid && race.rules.kind !== "practice";
  const outcome = merges
    ? worded`The two rows will become one car, with the laps of both. That is right for a spare transponder, but two drivers need different names.`
    : "Two rows will have the same name.";
  await ask(
    merges ? "Join the rows" : "Use the name",
    h("p", null, `${rival.driver} is in this race already. ${outcome}`),
  );
}

/** So many are named in a question, which must stay short enough to be read. */
const mostNamed = 10;

/**
 * Asks before transponders on the roster go to other drivers.
 * @param {Driver[]} wanted
 */
export async function askToTakeOver(wanted) {
  /** @type {{drivers: Driver[]}} */
  const { drivers } = await request("GET", "drivers");
  const byNumber = new Map(drivers.map(({ transponder }) => [numberOf(transponder), /** @type {Driver[]} */ ([])]));
  for (const driver of drivers) byNumber.get(numberOf(driver.transponder))?.push(driver);
  const losses = wanted.flatMap(({ transponder, name }) =>
    (byNumber.get(numberOf(transponder)) ?? [])
      .filter((old) => sameTransponder(old.transponder, transponder) && nameKey(old.name) !== nameKey(name))
      .map((old) => `Transponder ${old.transponder} goes from ${old.name} to ${name}.`),
  );
  if (losses.length === 0) return;
  await ask(
    losses.length === 1 ? "Move the transponder" : "Move the transponders",
    sentenceList(losses.slice(0, mostNamed)),
    losses.length > mostNamed && h("p", null, `And ${losses.length - mostNamed} more.`),
  );
}

/**
 * Asks before a name on the roster makes one car of two.
 * @param {string} transponder
 * @param {string} name
 */
async function askAboutJoining(transponder, name) {
  const race = live.standings;
  const open = race && !race.rules.entries && race.state !== "finished";
  const row = open && race.rows.find((each) => transponders(each).some((own) => sameTransponder(own, transponder)));
  if (row) await askAboutNamesake(race, row, name);
}

/** Makes the list "members" for a field to suggest names from, first those who have no transponder yet. */
export function memberNames() {
  /** @type {import("../lib/club-types.js").Member[]} */
  const members = fetched("members").answer?.members ?? [];
  const owned = (/** @type {(typeof members)[0]} */ { cars }) => cars.flatMap((car) => car.transponders).length;
  const options = members
    .filter((member) => !member.anonymous)
    .sort((a, b) => Math.sign(owned(a)) - Math.sign(owned(b)))
    .slice(0, mostOffered)
    .map((member) => h("option", { value: member.name }));
  return h("datalist", { id: "members" }, options);
}

/**
 * Asks who drives a transponder.
 * @param {string} transponder
 * @param {string} [name] the name that it has now
 */
export function nameTransponder(transponder, name) {
  const forget = () => attempt(() => request("DELETE", path(transponder)).then(closeDialog));
  /** @param {import("../lib/dialog.js").Value} value */
  const submit = async (value) => {
    await askAboutJoining(transponder, value("name"));
    await request("PUT", path(transponder), { name: value("name") });
  };
  openDialog(`Transponder ${transponder}`, () =>
    form(
      submit,
      field(
        worded`Driver's name`,
        { name: "name", value: name, list: "members", required: true, autofocus: true },
        worded`In a race without entries, transponders with the same name count as one car. Finished races keep their names.`,
      ),
      memberNames(),
      submitRow("Save", name && h("button.danger", { type: "button", onclick: forget }, "Forget the name")),
    ),
  );
}
