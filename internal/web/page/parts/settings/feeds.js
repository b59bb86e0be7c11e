// The feeds to other programs: their card among the settings, and the dialog that adds one.

import { confirmFirst, field, form, openDialog, submitRow } from "../../lib/dialog.js";
import { h } from "../../lib/dom.js";
import { redraw } from "../../lib/redraw.js";
import { changeSettings } from "../../lib/settings.js";
import { sport } from "../../lib/sport.js";
import { card } from "../../lib/widgets.js";
import { choice, rowButton, settingRow } from "./fields.js";

/** @typedef {[name: string, title: string, programs: string, usualAddress: string]} Feed */

/** @type {Feed[]} */
const scoringFeeds = [
  ["p3", "MyLaps P3", "Most scoring programs", "5403"],
  ["zround", "ZRound", "Its own open protocol", "5001"],
  ["zeromq", "OpenStint", "LapBeeps, IMRC Race Control", "5556"],
  ["ambrc", "AMBrc", "On a serial port", ""],
  ["cano", "Cano", "On a serial port", ""],
  ["ilap", "iLap", "On a serial port", ""],
];

/** @type {Feed[]} */
const trafficFeeds = [
  ["nmea", "FLARM NMEA", "XCSoar, XCTrack", "4353"],
  ["gdl90", "GDL 90", "Flight apps. Give the tablet's address and port", ""],
  ["sbs", "SBS", "readsb, tar1090", "30003"],
  ["aprs", "APRS", "Clients of the Open Glider Network", "14580"],
];

/**
 * @param {string[]} feeds
 * @param {boolean} editable
 */
export function feedsCard(feeds, editable) {
  const rows = feeds.map((feed) => feedRow(feed, editable));
  return card(
    "Feeds",
    editable && h("button", { onclick: addFeed }, "Add a feed"),
    rows.length > 0
      ? rows
      : h("p.padded.muted", null, "A feed lets a scoring program or a flight display read Lapwing."),
  );
}

/**
 * @param {string} feed
 * @param {boolean} editable
 */
function feedRow(feed, editable) {
  const title = [...scoringFeeds, ...trafficFeeds].find(([name]) => feed.startsWith(`${name}=`))?.[1];
  const remove = () =>
    confirmFirst("Remove the feed", `A program that reads ${feed} will get nothing more.`, () =>
      changeSettings(({ feeds = [] }) => ({ feeds: feeds.filter((other) => other !== feed) })),
    );
  return settingRow(feed, title, editable && rowButton("Remove", `Remove ${feed}`, remove));
}

function addFeed() {
  const offered = [
    ...(sport === "gliders" ? [] : scoringFeeds),
    ...(sport === "gliders" || !sport ? trafficFeeds : []),
  ];
  let usualAddress = "";
  const choices = () =>
    offered.map(([value, title, programs, address]) => {
      const onchange = () => {
        usualAddress = address;
        redraw();
      };
      return choice({ name: "feed", value, onchange }, title, programs);
    });
  /** @param {(name: string) => string} value */
  const submit = (value) =>
    changeSettings(({ feeds = [] }) => ({ feeds: [...feeds, `${value("feed")}=${value("address")}`] }));
  openDialog("Add a feed", () =>
    form(
      submit,
      h("fieldset", { "aria-label": "Feed" }, choices()),
      field(
        "Port or serial port",
        { name: "address", value: usualAddress, required: true },
        "A port such as 5403 serves this computer alone. With a colon, as :5403, every device on the network can read it. A serial port is written like COM3 or /dev/ttyUSB0.",
      ),
      submitRow("Add"),
    ),
  );
}
