// The announcer's queue. There is one voice, and more to say than it has time for.

import { canSpeak, isSpeaking, speak } from "./sound.js";

/**
 * The kinds of call, the most urgent first. A call that has waited longer than staleS is dropped.
 * One that cuts in ends whatever is being said. Of a kind with latestOnly, a new call replaces one that waits.
 * @satisfies {Record<string, {staleS: number, cutsIn?: boolean, latestOnly?: boolean}>}
 */
const kinds = {
  now: { staleS: 1, cutsIn: true, latestOnly: true },
  start: { staleS: 2, cutsIn: true, latestOnly: true },
  time: { staleS: 2, cutsIn: true, latestOnly: true },
  result: { staleS: 30, latestOnly: true },
  record: { staleS: 20 },
  grid: { staleS: 45 },
  leader: { staleS: 5, latestOnly: true },
  laps: { staleS: 5 },
};

/** @typedef {keyof typeof kinds} Kind */
/** @typedef {{staleS: number, cutsIn?: boolean, latestOnly?: boolean}} Manner */

/** @param {Kind} kind */
function urgency(kind) {
  return -Object.keys(kinds).indexOf(kind);
}

/** @type {{kind: Kind, words: string, staleAtMs: number}[]} */
let waiting = [];
/** The kind of the call that was begun last. @type {Kind} */
let begun = "laps";

/**
 * Has words said when their turn comes.
 * @param {Kind} kind
 * @param {string} words
 */
export function call(kind, words) {
  if (!canSpeak) return;
  const { staleS, latestOnly } = /** @type {Manner} */ (kinds[kind]);
  if (latestOnly) dropCalls(kind);
  waiting.push({ kind, words, staleAtMs: performance.now() + 1000 * staleS });
  waiting.sort((a, b) => urgency(b.kind) - urgency(a.kind));
  speakNext();
}

/** @param {Kind} kind */
export function dropCalls(kind) {
  waiting = waiting.filter((each) => each.kind !== kind);
}

/** Begins the next call if the voice is free. A voice may never report its end, so this is also called by the clock. */
export function speakNext() {
  waiting = waiting.filter(({ staleAtMs }) => staleAtMs > performance.now());
  const [next] = waiting;
  if (!next) return;
  const cutsIn = /** @type {Manner} */ (kinds[next.kind]).cutsIn && urgency(next.kind) >= urgency(begun);
  if (isSpeaking() && !cutsIn) return;
  waiting.shift();
  begun = next.kind;
  speak(next.words, speakNext);
}
