import { h } from "../lib/dom.js";
import { fetched } from "../lib/fetched.js";
import { sentence } from "../lib/format.js";
import { live } from "../lib/live.js";

/**
 * Shows something that needs all of a race's laps, which the live standings leave out.
 * @param {number} id
 * @param {(race: import("../lib/types.js").Race) => import("../lib/dom.js").Child} show
 */
export function withWholeRace(id, show) {
  const version = id === live.standings?.id ? live.standings : "past";
  const { answer, error } = fetched(`races/${id}`, version);
  if (answer) return show(answer);
  return error ? h("p.note.danger", null, sentence(error)) : h("p.muted", null, "Loading…");
}
