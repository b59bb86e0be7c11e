// The page's sentences are written for cars and drivers. This words them for the station's sport.

/** @typedef {"cars" | "drones" | "gliders" | ""} Sport The empty one is unknown, or a mix. */

/** @type {Partial<Record<Sport, Record<string, string>>>} */
const nouns = {
  drones: { car: "drone", Car: "Drone", driver: "pilot", Driver: "Pilot" },
  gliders: { car: "glider", Car: "Glider", driver: "pilot", Driver: "Pilot" },
};

/** @type {Sport} */
export let sport = "";

/** @param {Sport} chosen */
export function setSport(chosen) {
  sport = chosen;
}

/**
 * Tags a template, as in worded`Name the driver of ${id}`. Only the fixed text is reworded,
 * so a name stays as it was typed. Call it while drawing: the sport can change.
 * @param {TemplateStringsArray} texts
 * @param {...unknown} values
 */
export function worded(texts, ...values) {
  return String.raw({ raw: texts.map(reword) }, ...values);
}

/** @param {string} text */
export function reword(text) {
  return text.replace(/\b([Cc]ar|[Dd]river)(?=s?\b)/g, (noun) => nouns[sport]?.[noun] ?? noun);
}
