// The bar at the top: the views, the connection, and this browser's own settings.

import { inControl } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { icon } from "../lib/icons.js";
import { connection } from "../lib/live.js";
import { redraw } from "../lib/redraw.js";
import { recall, remember } from "../lib/saved.js";
import { reword } from "../lib/sport.js";
import { badge } from "../lib/widgets.js";
import { chooseSpeech, speaking } from "./announcer.js";
import { openRaceControl } from "./race-control.js";

const systemDark = matchMedia("(prefers-color-scheme: dark)");
systemDark.onchange = redraw;

export function theme() {
  return recall("theme") || (systemDark.matches ? "dark" : "light");
}

export function switchTheme() {
  remember("theme", theme() === "dark" ? "light" : "dark");
  redraw();
}

export function project() {
  location.hash = "projector";
  document.documentElement.requestFullscreen?.().catch(() => {}); // the view serves without it too
}

const connections = /** @type {const} */ ({
  connecting: ["plain", "Connecting"],
  live: ["good", "Live"],
  lost: ["danger", "Offline"],
});

/**
 * @param {Record<string, import("../lib/types.js").View>} tabs
 * @param {string} current
 */
export function bar(tabs, current) {
  const links = Object.entries(tabs).map(([name, view]) =>
    h("a", { href: `#${name}`, "aria-current": name === current && "page" }, icon(view.icon), reword(view.title)),
  );
  const [tone, state] = connections[connection];
  return [
    h("div.brand", null, h("img", { src: "icon.svg", alt: "", width: 28, height: 28 }), "Lapwing"),
    h("nav", { "aria-label": "Views" }, links),
    h(
      "div.tools",
      null,
      badge(tone, state),
      tool("speech", "Announcer", chooseSpeech, speaking()),
      tool("projector", "Projector", project),
      tool("theme", "Light or dark", switchTheme),
      inControl() && tool("settings", "Settings", () => location.assign("#settings")),
      tool(inControl() ? "unlocked" : "locked", "Race control", openRaceControl, inControl()),
    ),
  ];
}

/**
 * @param {import("../lib/icons.js").IconName} picture
 * @param {string} label
 * @param {() => void} onclick
 * @param {boolean} [on]
 */
function tool(picture, label, onclick, on) {
  const pressed = on === undefined ? null : `${on}`;
  return h(
    `button.tool.${picture}`,
    { title: label, "aria-label": label, "aria-pressed": pressed, onclick },
    icon(picture),
  );
}
