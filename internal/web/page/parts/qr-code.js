// The spectators' address, as a QR code and in words.

import { h, svg } from "../lib/dom.js";
import { fetched } from "../lib/fetched.js";
import { redraw } from "../lib/redraw.js";

/** @typedef {{url: string, qr: string[]}} SpectatorAddress */

/** A reader needs this many light modules all round. */
const margin = 4;
/** The station may join a network after it has started. */
const refreshMs = 30_000;
let chosen = 0;

/** @returns {SpectatorAddress[] | undefined} */
export function spectatorAddresses() {
  return fetched("spectators", Math.floor(performance.now() / refreshMs)).answer?.addresses;
}

/**
 * Shows one address. If the station is on several networks, a click shows the next.
 * @param {SpectatorAddress[]} addresses
 * @param {string} invitation
 */
export function qrCode(addresses, invitation) {
  const { url, qr } = addresses[chosen % addresses.length];
  const address = url.replace(/\?.*/, ""); // a marshal's holds the token, which a glance should not catch
  const size = qr.length + 2 * margin;
  const dark = qr.map((row, y) =>
    [...row.matchAll(/1+/g)].map(({ index, 0: run }) => `M${index} ${y}h${run.length}v1h-${run.length}z`).join(""),
  );
  const onclick = () => {
    chosen++;
    redraw();
  };
  return h(
    "div.invitation",
    { "data-key": "invitation", onclick, title: addresses.length > 1 && "Click for the address on another network" },
    svg(
      "svg.qr",
      { viewBox: `${-margin} ${-margin} ${size} ${size}`, role: "img", "aria-label": `QR code for ${address}` },
      svg("path", { d: dark.join("") }),
    ),
    h("div", null, h("strong", null, invitation), h("p.address", null, address.replace(/^http:\/\/|\/$/g, ""))),
  );
}
