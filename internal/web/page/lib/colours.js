/** theme.css defines them. Neighbours differ most, since transponders come in runs of numbers. */
const names = ["red", "sky", "yellow", "violet", "green", "orange", "blue", "brown", "pink", "teal", "grey"];

/**
 * Gives each ID a colour, as a style that sets --series. An ID prefers the
 * same colour on every screen and in every race, and gives way only to avoid a twin.
 * @param {string[]} ids
 * @returns {(id: string) => string}
 */
export function colours(ids) {
  const chosen = new Map();
  const taken = new Set();
  for (const id of [...ids].sort()) {
    if (taken.size === names.length) taken.clear();
    let slot = [...id].reduce((hash, letter) => (hash * 31 + letter.charCodeAt(0)) % names.length, 0);
    while (taken.has(slot)) slot = (slot + 1) % names.length;
    taken.add(slot);
    chosen.set(id, names[slot]);
  }
  return (id) => `--series: var(--${chosen.get(id)})`;
}
