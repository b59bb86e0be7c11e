// The banners that stay above every view while something is wrong.

import { h } from "../lib/dom.js";
import { count, sentence } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { connection, live } from "../lib/live.js";

export function alarms() {
  const { disk, down = [] } = live.alarms ?? {};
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
        `${sentence(disk.error)} Timing goes on, with ${count(disk.unsaved, "passing")} in memory only. Make room on the disk, and do not switch the station off.`,
      ),
    down.map(({ line, problem }) => alarm("div.alarm", `The line “${line}” hears nothing.`, sentence(problem))),
  ];
}

/**
 * @param {string} tag
 * @param {string} what
 * @param {string} detail
 */
function alarm(tag, what, detail) {
  return h(tag, { "data-key": what }, icon("warning"), h("p", null, h("strong", null, what), " ", detail));
}
