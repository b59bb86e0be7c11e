// Finds room on the map for the aircraft's labels.

/** @typedef {{x: number, y: number, width: number, height: number}} Box */

/** A label is tried at each of these pixels from its aircraft, all the way round. */
const distances = [15, 34, 56, 84];
const directions = [0, 4, 7, 1, 5, 3, 6, 2].map((eighths) => (eighths * Math.PI) / 4);
const spots = distances.flatMap((distance) => directions.map((direction) => ({ distance, direction })));

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));

/** Each aircraft's last spot, which it keeps for as long as that is near and free. @type {Map<string, typeof spots[number]>} */
let kept = new Map();

/**
 * @param {string} text
 * @param {string} font its weight and size
 */
export function textWidth(text, font) {
  ruler.font = `${font} ${getComputedStyle(document.body).fontFamily}`;
  return ruler.measureText(text.replace(/\d/g, "0")).width; // the page's digits all have one width
}

/**
 * Returns a box for each label that covers nothing, or none where the sky is too full.
 * @param {(Box & {id: string})[]} labels with x and y at their aircraft
 * @param {Box[]} obstacles
 * @param {number} edge how far the map reaches from its middle
 */
export function placeLabels(labels, obstacles, edge) {
  const taken = [...obstacles];
  const before = kept;
  kept = new Map();
  /** @param {Box} box */
  const isFree = (box) =>
    Math.max(-box.x, -box.y, box.x + box.width, box.y + box.height) <= edge &&
    !taken.some((other) => overlap(box, other));
  return labels.map((label) => {
    if (Math.max(Math.abs(label.x), Math.abs(label.y)) > edge) return undefined;
    const free = spots.filter((spot) => isFree(boxAt(label, spot)));
    if (free.length === 0) return undefined;
    const spot = free.find((s) => s === before.get(label.id) && s.distance === free[0].distance) ?? free[0];
    kept.set(label.id, spot);
    taken.push(boxAt(label, spot));
    return taken.at(-1);
  });
}

/**
 * @param {Box} label
 * @param {typeof spots[number]} spot
 * @returns {Box}
 */
function boxAt({ x, y, width, height }, { distance, direction }) {
  const [right, down] = [Math.round(Math.cos(direction)), Math.round(Math.sin(direction))];
  return {
    x: x + right * distance + ((right - 1) * width) / 2,
    y: y + down * distance + ((down - 1) * height) / 2,
    width,
    height,
  };
}

/**
 * @param {Box} a
 * @param {Box} b
 */
function overlap(a, b) {
  const gap = 2;
  return (
    a.x < b.x + b.width + gap && b.x < a.x + a.width + gap && a.y < b.y + b.height + gap && b.y < a.y + a.height + gap
  );
}
