import { apiRoot } from "../../lib/api.js";
import { openDialog } from "../../lib/dialog.js";
import { h } from "../../lib/dom.js";

const files = [
  ["results.html", "Web page", "Rankings, races and laps in one HTML file, ready for the club's site"],
  ["results.csv", "Results CSV", "Every ranking and every race's result, for a spreadsheet"],
  ["laps.csv", "Laps CSV", "Every lap of the day"],
];

/** @param {import("../../lib/meeting-types.js").Meeting} meeting */
export function offerDownloads({ id, name, finished }) {
  /** @param {string[]} file */
  const link = ([file, title, content]) =>
    h(
      "a.choice.file",
      { href: `${apiRoot}meetings/${id}/${file}`, download: true },
      h("strong", null, title),
      h("span.muted", null, content),
    );
  openDialog(`Download ${name}`, () => [
    !finished && h("p.note.warning", null, "Not all races have been run, so the rankings are marked as provisional."),
    files.map(link),
  ]);
}
