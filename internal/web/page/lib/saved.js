// What this browser remembers between visits.

/** @typedef {"token" | "theme" | "speech" | "sounding" | "calls" | "driver"} Key */

/** Stands in for the storage where the browser forbids it. @type {Map<Key, string>} */
const unsaved = new Map();

/** @param {Key} key */
export function recall(key) {
  try {
    return unsaved.get(key) ?? localStorage.getItem(`lapwing.${key}`) ?? "";
  } catch {
    return "";
  }
}

/**
 * @param {Key} key
 * @param {string} value
 */
export function remember(key, value) {
  try {
    localStorage.setItem(`lapwing.${key}`, value);
  } catch {
    unsaved.set(key, value);
  }
}
