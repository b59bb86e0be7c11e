// Tones and speech. Browsers allow neither until the user has touched the page.

/** @type {AudioContext | undefined} */
let audio;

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

export function isSpeaking() {
  return speechSynthesis.speaking || speechSynthesis.pending;
}

/**
 * Speaks at once, and cuts short whatever is being said.
 * @param {string} words
 * @param {() => void} onEnd
 */
export function speak(words, onEnd) {
  if (isSpeaking()) speechSynthesis.cancel();
  const utterance = new SpeechSynthesisUtterance(words);
  utterance.lang = "en";
  // The default voice may be one that needs the internet.
  utterance.voice = speechSynthesis.getVoices().find((v) => v.localService && v.lang.startsWith("en")) ?? null;
  utterance.rate = 1.15;
  utterance.onend = onEnd;
  speechSynthesis.speak(utterance);
}
