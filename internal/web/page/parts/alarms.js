// The banners that stay above every view while something is wrong.

import { inControl } from "../lib/api.js";
import { toast } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { count, sentence } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { connection, live, secondsSince } from "../lib/live.js";

/** A notice is news for this long, and is not repeated within it, though its cause comes round every lap. */
const newsForS = 120;
let told = { message: "", time: "" };

/** Shows race control the station's latest notice, if that is news. */
export function tellNotice() {
  const notice = live.alarms?.notice;
  if (!notice || !inControl() || secondsSince(notice.time) > newsForS) return;
  if (notice.message === told.message && secondsSince(told.time) <= newsForS) return;
  told = notice;
  toast(sentence(notice.message));
}

export function alarms() {
  const { disk, down = [], ended = [], unreached = [] } = live.alarms ?? {};
  return [
    connection === "lost" &&
      alarm(
        "div.alarm",
        "No connection to the station.",
        "What you see is old. The page keeps trying, and will catch up.",
      ),
    disk &&
      alarm(
        "div.alarm.loud",
        "Results are not being saved.",
        `${sentence(disk.error)} Timing goes on, with ${count(disk.unsaved, "passing")} in memory only. Check the disk, and do not switch the station off.`,
      ),
    live.station?.degraded &&
      alarm("div.alarm", "Some settings cannot be used.", [
        "Laps may be missed. ",
        inControl() && h("a", { href: "#settings" }, "See why"),
      ]),
    live.station?.simulated &&
      alarm("div.alarm.quiet", "The simulator is on.", [
        "What it shows is made up. ",
        inControl() && live.station.editable && h("a", { href: "#guide/source" }, "Choose a real source"),
      ]),
    down.map(({ line, problem }) => alarm("div.alarm", `The line “${line}” hears nothing.`, sentence(problem))),
    ended.map(({ line, problem }) =>
      alarm(
        "div.alarm",
        `The line “${line}” has stopped.`,
        `${sentence(problem || "its recording or input has ended")} It counts no more laps until the station is started again.`,
      ),
    ),
    unreached.map(({ line, problem }) => alarm("div.alarm", `Trouble with the link to “${line}”.`, sentence(problem))),
  ];
}

/**
 * @param {string} tag
 * @param {string} what
 * @param {import("../lib/dom.js").Child} detail
 */
function alarm(tag, what, detail) {
  return h(tag, { "data-key": what }, icon("warning"), h("p", null, h("strong", null, what), " ", detail));
}
