import { svg } from "./dom.js";

/** Strokes on a grid of 24 by 24. */
const paths = {
  race: "M5 21V4m0 1c5-3 8 3 14 0v9c-6 3-9-3-14 0",
  laps: "M3 6h4l6 12h8M3 18h4l6-12h8",
  results: "M8 4h8v6a4 4 0 0 1-8 0zM8 6H4c0 4 2 5 4 5m8-5h4c0 4-2 5-4 5m-4 3v6m-4 0h8",
  meeting: "M4 6h16v14H4zm0 5h16M8 3v5m8-5v5m-8 7h4",
  next: "M6 6l7 6-7 6m11-12v12",
  drivers: "M12 4a4 4 0 1 0 0 8 4 4 0 0 0 0-8zM4 21c1-7 15-7 16 0",
  signal: "M2 13h4l3-9 5 16 3-7h5",
  radar: "M12 3a9 9 0 1 0 9 9M12 8a4 4 0 1 0 4 4m-4 0 7-7",
  flights: "M2 10h20M12 4v16m-3 0h6",
  speech: "M4 9v6h4l5 4V5L8 9zm12.5 0a4 4 0 0 1 0 6M19 6a8 8 0 0 1 0 12",
  projector: "M4 9V4h5m6 0h5v5m0 6v5h-5m-6 0H4v-5",
  theme: "M20 14A8.5 8.5 0 1 1 10 4a7 7 0 0 0 10 10z",
  locked: "M6 11h12v9H6zm2 0V8a4 4 0 0 1 8 0v3",
  unlocked: "M6 11h12v9H6zm2 0V7a4 4 0 0 1 7.5-2",
  settings:
    "M12 9a3 3 0 1 0 0 6 3 3 0 0 0 0-6zM10.4 3h3.2l.5 2.5 2.4 1.4 2.5-.8 1.6 2.8-1.9 1.7v2.8l1.9 1.7-1.6 2.8-2.5-.8-2.4 1.4-.5 2.5h-3.2l-.5-2.5-2.4-1.4-2.5.8-1.6-2.8 1.9-1.7v-2.8L3.4 8.9 5 6.1l2.5.8 2.4-1.4z",
  add: "M12 5v14M5 12h14",
  close: "M6 6l12 12M18 6 6 18",
  up: "M12 19V6m-5 5 5-5 5 5",
  print: "M7 9V4h10v5M7 17H4V9h16v8h-3M7 14h10v6H7z",
  download: "M12 4v11m-5-4 5 5 5-5M5 20h14",
  upload: "M12 16V5M7 9l5-5 5 5M5 20h14",
  warning: "M12 4 2.5 20h19zm0 6v4m0 3v.01",
};

/** @typedef {keyof typeof paths} IconName */

/** @param {IconName} name */
export function icon(name) {
  return svg("svg.icon", { viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: paths[name] }));
}
