// Tones and speech. Browsers allow neither until the user has touched the page.

/** @type {AudioContext | undefined} */
let audio;

/** Laps come faster than they can be spoken, and a late one is of no use. */
const longestQueue = 3;
let queued = 0;

export const canSpeak = "speechSynthesis" in window;

/** Prepares for tones. It must be called from a click or a key press. */
export function wakeSound() {
  audio ??= new AudioContext();
  audio.resume();
}

/**
 * @param {number} hz
 * @param {number} seconds
 * @param {number} [delay] in seconds
 */
export function tone(hz, seconds, delay = 0) {
  if (audio?.state !== "running") return;
  const start = audio.currentTime + delay;
  const oscillator = new OscillatorNode(audio, { type: "square", frequency: hz });
  oscillator.connect(new GainNode(audio, { gain: 0.15 })).connect(audio.destination);
  oscillator.start(start);
  oscillator.stop(start + seconds);
}

/**
 * Cuts short whatever is being said, for words that are due this moment.
 * @param {string} words
 */
export function sayNow(words) {
  if (!canSpeak) return;
  speechSynthesis.cancel();
  queued = 0;
  say(words);
}

/** @param {string} words */
export function say(words) {
  if (!canSpeak) return;
  if (!speechSynthesis.speaking) queued = 0;
  if (queued >= longestQueue) return;
  const utterance = new SpeechSynthesisUtterance(words);
  utterance.lang = "en";
  // The default voice may be one that needs the internet.
  utterance.voice = speechSynthesis.getVoices().find((v) => v.localService && v.lang.startsWith("en")) ?? null;
  utterance.rate = 1.15;
  utterance.onend = utterance.onerror = () => {
    queued = Math.max(0, queued - 1);
  };
  queued++;
  speechSynthesis.speak(utterance);
}
