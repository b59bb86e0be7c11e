/** theme.css defines them. Neighbours differ most, since transponders come in runs of numbers. */
const names = ["red", "sky", "yellow", "violet", "green", "orange", "blue", "brown", "pink", "teal", "grey"];

/** A large field goes through the colours again: as they are, then nearer to the text, then nearer to the card. */
const shades = ["var(--text) 0%", "var(--text) 50%", "var(--card) 50%"];

/**
 * Gives each ID a colour, as a style that sets --series. An ID prefers the
 * same colour on every screen and in every race, and gives way only to avoid a twin.
 * @param {string[]} ids
 * @returns {(id: string) => string}
 */
export function colours(ids) {
  const chosen = new Map();
  const taken = new Set();
  for (const [i, id] of [...ids].sort().entries()) {
    if (taken.size === names.length) taken.clear();
    let slot = [...id].reduce((hash, letter) => (hash * 31 + letter.charCodeAt(0)) % names.length, 0);
    while (taken.has(slot)) slot = (slot + 1) % names.length;
    taken.add(slot);
    const shade = shades[Math.floor(i / names.length) % shades.length];
    chosen.set(id, `color-mix(in srgb, var(--${names[slot]}), ${shade})`);
  }
  return (id) => `--series: ${chosen.get(id)}`;
}
