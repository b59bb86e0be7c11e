// Today's practice at #practice, and any day's at #practice/2026-05-02.

import { h } from "../lib/dom.js";
import { fetched } from "../lib/fetched.js";
import { sentence } from "../lib/format.js";
import { live } from "../lib/live.js";
import { worded } from "../lib/sport.js";
import { empty, heading } from "../lib/widgets.js";
import { practiceCard } from "../parts/practice-board.js";

/** @type {import("../lib/types.js").View} */
export const practiceView = { title: "Practice", icon: "laps", draw };

/**
 * @param {number} _width
 * @param {string} day
 */
function draw(_width, day) {
  const { answer: board, error } = day ? fetched(`practice?day=${day}`) : { answer: live.board, error: "" };
  if (!board) return error ? empty("warning", "Cannot show that day", sentence(error)) : h("p.muted", null, "Loading…");
  /** @param {{target: HTMLInputElement}} event */
  const onchange = ({ target }) => location.assign(`#practice/${target.value}`);
  return [
    heading("Practice", board.layout, h("input", { type: "date", value: board.day, "aria-label": "Day", onchange })),
    board.drivers.length > 0
      ? practiceCard(board, day || "Today")
      : empty("laps", "No practice on this day", worded`Whenever no race is running, cars appear here as they lap.`),
  ];
}
