// Who can reach the page, and the password for race control.

import { request } from "../../lib/api.js";
import { confirmFirst, field, form, openDialog, submitRow } from "../../lib/dialog.js";
import { h } from "../../lib/dom.js";
import { live } from "../../lib/live.js";
import { changeSettings } from "../../lib/settings.js";
import { card } from "../../lib/widgets.js";
import { showMarshalCode } from "../race-control.js";
import { choice, rowButton, settingRow } from "./fields.js";

/** @import {SettingsStatus} from "../../lib/settings.js" */

const atTheStation = ["127.0.0.1", "localhost", "[::1]"].includes(location.hostname);

/**
 * Says why this browser cannot choose whether phones may watch, if it cannot.
 * @param {SettingsStatus} status
 */
export function whyPhonesAreFixed({ listen_fixed }) {
  if (listen_fixed) return "This was set when Lapwing was started, and cannot be changed here.";
  return atTheStation ? "" : "Change this at the station's own computer: from here, you would lock yourself out.";
}

/** @param {SettingsStatus} status */
export function phonesState({ open }) {
  return open ? "Phones on the same network can watch." : "Only this computer can open the page.";
}

/** @param {SettingsStatus} status */
export function phoneChoices({ open }) {
  return h(
    "fieldset.list",
    { "aria-label": "Phones" },
    choice({ name: "phones", value: "no", checked: !open }, "No, only this computer", "You can change this later."),
    choice(
      { name: "phones", value: "yes", checked: open },
      "Yes, phones may watch",
      "Anyone on the same network sees names and results, but can change nothing. If a firewall asks, allow Lapwing.",
    ),
  );
}

/**
 * @param {(name: string) => string} value reads the form that holds the choices
 * @param {SettingsStatus} status
 */
export async function savePhones(value, { open, port }) {
  const wanted = value("phones") === "yes";
  if (wanted !== open) await changeSettings(() => ({ listen: wanted ? `:${port}` : `127.0.0.1:${port}` }));
}

/** @param {SettingsStatus} status */
export function accessCard(status) {
  const fixed = whyPhonesAreFixed(status);
  const changePhones = () =>
    openDialog("May phones watch?", () =>
      form((value) => savePhones(value, status), phoneChoices(status), submitRow("Save")),
    );
  return card(
    "Phones",
    null,
    settingRow(
      "Watching",
      `${phonesState(status)} ${fixed}`,
      !fixed && rowButton("Change", "Change who may watch", changePhones),
    ),
    status.open &&
      settingRow(
        "Marshals",
        "A phone that reads the code gets race control.",
        h("button", { onclick: showMarshalCode }, "Show the code"),
      ),
    passwordRow(),
  );
}

function passwordRow() {
  if (!live.station?.has_password) {
    const detail = "None is set. With one, a browser can take race control without a code.";
    return settingRow("Password", detail, h("button", { onclick: setPassword }, "Set a password"));
  }
  const remove = () =>
    confirmFirst("Remove the password", "Browsers that have race control keep it.", () =>
      request("DELETE", "password"),
    );
  return settingRow(
    "Password",
    "Whoever knows it can take race control.",
    rowButton("Change", "Change the password", setPassword),
    rowButton("Remove", "Remove the password", remove),
  );
}

function setPassword() {
  const secret = { type: "password", autocomplete: "new-password", required: true };
  /** @param {(name: string) => string} value */
  const submit = async (value) => {
    if (value("password") !== value("again")) throw new Error("the two passwords differ");
    await request("PUT", "password", { password: value("password") });
  };
  openDialog("Set a password", () =>
    form(
      submit,
      field(
        "Password",
        { name: "password", ...secret, autofocus: true },
        "At least 8 characters. It crosses the network unencrypted, so take one that you use nowhere else.",
      ),
      field("The same again", { name: "again", ...secret }),
      submitRow("Save"),
    ),
  );
}
