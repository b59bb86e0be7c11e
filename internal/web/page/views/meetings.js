// All meetings and championships at #meetings, and a championship's table at #championship/ID.

import { inControl, request } from "../lib/api.js";
import { confirmFirst, field, form, openDialog, selectField, submitRow, tickField } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { fetched } from "../lib/fetched.js";
import { count, dateAndTime, sentence, unknown } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { live } from "../lib/live.js";
import { worded } from "../lib/sport.js";
import { card, empty, heading, table } from "../lib/widgets.js";
import { download } from "../parts/exports.js";
import { newMeetingButton } from "../parts/meeting/new-meeting.js";
import { ranking } from "../parts/meeting/rankings.js";

/** @import {Championship, ChampionshipTable, DayScore, MeetingSummary, TableRow} from "../lib/meeting-types.js" */
/** @import {View} from "../lib/types.js" */
/** @import {Column} from "../lib/widgets.js" */

/** @type {View} */
export const meetingsView = { title: "Meetings", icon: "meeting", draw: list };
/** @type {View} */
export const championshipView = { title: "Championship", icon: "meeting", draw: (_, id) => championship(Number(id)) };

/** @returns {MeetingSummary[]} */
function meetings() {
  return fetched("meetings", live.meeting?.revision).answer?.meetings ?? [];
}

function list() {
  /** @type {Championship[]} */
  const series = fetched("championships").answer?.championships ?? [];
  const add = h("button.small", { onclick: () => openSettings() }, icon("add"), "New championship");
  return [
    heading("Meetings", "Every meeting in this station's record", inControl() && newMeetingButton()),
    h(
      "div.columns",
      null,
      card(
        "Meetings",
        null,
        table([...meetings()].reverse(), ({ id }) => ({ "data-key": id }), [
          ["Name", "fill wrapping", ({ id, name }) => h("a.name", { href: `#meeting/${id}` }, name)],
          [worded`Cars`, "number medium", ({ entries }) => entries],
          ["Made", "number", ({ created }) => h("span.muted", null, dateAndTime(created))],
        ]),
      ),
      card(
        "Championships",
        inControl() && add,
        series.length === 0
          ? h(
              "p.padded.muted",
              null,
              worded`A championship gives points for each meeting's overall order, and can drop a driver's worst scores.`,
            )
          : table([...series].reverse(), ({ id }) => ({ "data-key": id }), [
              ["Name", "fill wrapping", ({ id, name }) => h("a.name", { href: `#championship/${id}` }, name)],
              ["Meetings", "number", (each) => each.meetings.length],
            ]),
      ),
    ),
  ];
}

/** @param {number} id */
function championship(id) {
  /** @type {{answer?: ChampionshipTable, error?: string}} */
  const { answer: series, error } = fetched(`championships/${id || "current"}`, live.meeting?.revision);
  const back = h("a.button", { href: "#meetings" }, "All meetings");
  if (!series)
    return error
      ? empty("warning", "Cannot show this championship", sentence(error), back)
      : h("p.muted", null, "Loading…");
  const { days, counted } = series;
  const rule =
    counted && counted < days.length
      ? `The best ${counted} of ${count(days.length, "meeting")} count`
      : `${count(days.length, "meeting")}, none dropped`;
  /** @type {Column<TableRow>[]} */
  const columns = days.map((_, i) => [`M${i + 1}`, "number", (row) => dayCell(row.days[i])]);
  const key = days.map((day, i) => [
    i > 0 && " · ",
    `M${i + 1} `,
    h("a", { href: `#meeting/${day.id}/results` }, day.name),
  ]);
  return [
    heading(
      series.name,
      rule,
      back,
      download("CSV", `championships/${series.id}/results.csv`),
      h("button", { "data-key": "print", onclick: () => print() }, icon("print"), "Print"),
      inControl() && h("button", { "data-key": "change", onclick: () => openSettings(series) }, "Change…"),
    ),
    series.classes.length === 0 &&
      empty("results", "No points yet", "A class scores in a meeting once all its races there have been run."),
    series.classes.map(({ name, rows }) =>
      card(name, null, ranking(rows, ["Points", "number total", (row) => row.points], columns)),
    ),
    h("p.muted", { "data-key": "key" }, key, counted > 0 && " · A score in brackets is dropped"),
  ];
}

/** @param {DayScore} score */
function dayCell({ place, points, bonus, dropped, disqualified }) {
  if (!place && !disqualified) return h("span.muted", null, unknown);
  const text = disqualified ? "DQ" : points;
  return h(
    dropped ? "span.score" : "span.score.counted",
    { title: place && `Place ${place}` },
    dropped ? `(${text})` : text,
    bonus && ` +${bonus}`,
  );
}

/** @param {Championship} [old] */
function openSettings(old) {
  /** @param {(name: string) => string} value */
  const submit = async (value) => {
    const points = value("points")
      .split(/[\s,;]+/)
      .filter(Boolean)
      .map(Number);
    if (!points.every(Number.isInteger)) throw new Error("write the points as whole numbers, with commas between them");
    const { id } = await request(old ? "PUT" : "POST", old ? `championships/${old.id}` : "championships", {
      name: value("name"),
      meetings: [...new Set([...(old?.meetings ?? []), ...meetings().map((each) => each.id)])].filter((each) =>
        value(`meeting${each}`),
      ),
      points,
      ...Object.fromEntries(["counted", "top_qualifier_bonus", "win_bonus"].map((name) => [name, Number(value(name))])),
      ties: value("ties"),
      keep_disqualified: value("keep_disqualified") !== "",
    });
    location.hash = `championship/${id}`;
  };
  const remove = () =>
    confirmFirst("Delete the championship", "Its meetings and their results are kept.", async () => {
      await request("DELETE", `championships/${old?.id}`);
      location.hash = "meetings";
    });
  /**
   * @param {string} label
   * @param {"counted" | "top_qualifier_bonus" | "win_bonus"} name
   * @param {string} placeholder
   */
  const number = (label, name, placeholder) =>
    field(label, { name, type: "number", min: 0, value: old?.[name] || "", placeholder });
  openDialog(old ? old.name : "New championship", () =>
    form(
      submit,
      field("Name", { name: "name", value: old?.name, required: true, autofocus: true }),
      h(
        "div.field",
        { role: "group", "aria-label": "Meetings" },
        h("span", null, "Meetings"),
        meetings().map(({ id, name }) => tickField(name, `meeting${id}`, !old || old.meetings.includes(id))),
      ),
      field(
        "Points",
        {
          name: "points",
          required: true,
          value: old?.points.join(", ") ?? "20, 18, 16, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1",
        },
        "For the day's 1st, 2nd and so on. Later places score none.",
      ),
      h(
        "div.fields",
        null,
        number("Meetings that count", "counted", "All"),
        number("Top qualifier's bonus", "top_qualifier_bonus", "None"),
        number("Winner's bonus", "win_bonus", "None"),
      ),
      selectField(
        "Ties go to",
        "ties",
        [
          ["places", "Most wins, then most seconds"],
          ["all_score", "The total with nothing dropped, then most wins"],
        ],
        old?.ties,
      ),
      tickField("A disqualification cannot be dropped", "keep_disqualified", old?.keep_disqualified),
      submitRow("Save", old && h("button.danger", { type: "button", onclick: remove }, "Delete")),
    ),
  );
}
