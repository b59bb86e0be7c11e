// How a browser gets race control, hands it to a marshal's phone, and gives it up.

import { giveUpControl, inControl, request, takeControl } from "../lib/api.js";
import { attempt, closeDialog, field, form, openDialog, submitRow } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { live } from "../lib/live.js";
import { worded } from "../lib/sport.js";
import { qrCode } from "./qr-code.js";

/** Whoever sees the code can take control, so it does not stay on a screen that is left alone. */
const codeShownMs = 60_000;

export function openRaceControl() {
  if (inControl()) offerToShareOrLock();
  else if (live.station?.has_password) askForPassword();
  else askForToken();
}

function askForPassword() {
  /** @param {(name: string) => string} value */
  const submit = async (value) => {
    const { token } = await request("POST", "login", { password: value("password") });
    await takeControl(token);
  };
  const secret = { type: "password", autocomplete: "current-password", required: true, autofocus: true };
  openDialog("Take race control", () =>
    form(
      submit,
      h("p", null, worded`Anyone may watch. To run races and name drivers, give the station's password.`),
      field("Password", { name: "password", ...secret }),
      submitRow("Take control", h("button", { type: "button", onclick: askForToken }, "Use the token")),
    ),
  );
}

function askForToken() {
  openDialog("Take race control", () =>
    form(
      (value) => takeControl(value("token").replace(/^.*token=|[#&].*$/g, "")),
      h("p", null, worded`Anyone may watch. To run races and name drivers, this browser needs the station's token.`),
      h("p", null, "On a phone, ask race control to show you the marshal's code."),
      live.station?.editable && h("p", null, "At the station's computer, start Lapwing a second time."),
      field(
        "Token",
        { name: "token", type: "password", required: true, autofocus: true },
        "It ends the address that the station printed when it started. The whole address will do.",
      ),
      submitRow("Take control"),
    ),
  );
}

function offerToShareOrLock() {
  openDialog("Race control", () =>
    form(
      async () => giveUpControl(),
      h(
        "p",
        null,
        "This browser has the station's token, and can run races. Lock it before you leave it to spectators.",
      ),
      submitRow("Lock", h("button", { type: "button", onclick: showMarshalCode }, "Code for a marshal")),
    ),
  );
}

export function showMarshalCode() {
  return attempt(async () => {
    const { addresses } = await request("GET", "marshals");
    const hiding = setTimeout(closeDialog, codeShownMs);
    openDialog(
      "Code for a marshal",
      () => marshalCode(addresses),
      () => clearTimeout(hiding),
    );
  });
}

/** @param {import("./qr-code.js").SpectatorAddress[]} addresses */
function marshalCode(addresses) {
  if (addresses.length === 0) {
    return h("p", null, "No phone can reach this station. Join a network, and let phones watch in the settings.");
  }
  return [
    qrCode(addresses, "Read this with the phone's camera"),
    h(
      "p.note.warning",
      null,
      "Anyone who reads it gets race control, so keep it off the projector. It hides in a minute.",
    ),
  ];
}
