import { request } from "../lib/api.js";
import { attempt, closeDialog, field, form, openDialog, submitRow } from "../lib/dialog.js";
import { h } from "../lib/dom.js";

/**
 * Asks who drives a transponder.
 * @param {string} [transponder] asked for too, if it is not given
 * @param {string} [name] the name that it has now
 */
export function nameTransponder(transponder, name) {
  /** @param {string} number */
  const path = (number) => `drivers/${encodeURIComponent(number)}`;
  const forget = () => attempt(() => request("DELETE", path(transponder ?? "")).then(closeDialog));
  openDialog(transponder ? `Transponder ${transponder}` : "Add a driver", () =>
    form(
      (value) => request("PUT", path(transponder ?? value("transponder")), { name: value("name") }),
      field(
        "Driver's name",
        { name: "name", value: name, required: true, autofocus: true },
        "In a race, transponders with the same name count as one car.",
      ),
      !transponder &&
        field(
          "Transponder",
          { name: "transponder", required: true, pattern: "\\s*(\\w+:)?[0-9A-Fa-f]+\\s*" },
          "Its number, or a FLARM address.",
        ),
      submitRow("Save", name && h("button.danger", { type: "button", onclick: forget }, "Forget the name")),
    ),
  );
}
