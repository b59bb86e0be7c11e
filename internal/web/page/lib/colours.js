/** Hues that are told apart at a glance. Neighbours differ most, since transponders come in runs of numbers. */
const hues = [0, 196, 46, 285, 140, 24, 220, 85, 322, 172, 255];

/**
 * Gives each ID a hue, as the style of a "series" element. An ID prefers the
 * same hue on every screen and in every race, and gives way only to avoid a twin.
 * @param {string[]} ids
 * @returns {(id: string) => string}
 */
export function colours(ids) {
  const chosen = new Map();
  const taken = new Set();
  for (const id of [...ids].sort()) {
    if (taken.size === hues.length) taken.clear();
    let slot = [...id].reduce((hash, letter) => (hash * 31 + letter.charCodeAt(0)) % hues.length, 0);
    while (taken.has(slot)) slot = (slot + 1) % hues.length;
    taken.add(slot);
    chosen.set(id, hues[slot]);
  }
  return (id) => `--hue: ${chosen.get(id)}`;
}
