// The button that follows advice on a radio's gain.

import { inControl } from "../../lib/api.js";
import { onSingleClick } from "../../lib/dialog.js";
import { h } from "../../lib/dom.js";
import { live } from "../../lib/live.js";
import { changeLine } from "../../lib/settings.js";

/** @typedef {{from_db: number, to_db: number}} GainChange */

/**
 * Returns nothing if there is no such advice, or if this page cannot change the settings.
 * @param {string} name the line's
 * @param {GainChange | undefined} advised
 * @param {() => unknown} [afterwards]
 */
export function gainButton(name, advised, afterwards) {
  if (!advised || !inControl() || !live.station?.editable) return null;
  const { from_db, to_db } = advised;
  const onclick = onSingleClick(async () => {
    await changeLine(name, { gain: to_db });
    await afterwards?.();
  });
  const label = to_db < from_db ? `Lower the gain to ${to_db} dB` : `Raise the gain to ${to_db} dB`;
  return h("button.primary", { "data-key": "gain", onclick }, label);
}
