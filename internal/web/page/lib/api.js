// Requests to the station, and the token that changes need.

import { recall, remember } from "./saved.js";

export const apiRoot = "api/v1/";

/** Counts the changes that this page has made. */
export let changes = 0;

/** Reports whether this browser may change things. */
export function inControl() {
  return recall("token") !== "";
}

/**
 * Keeps a token if the station accepts it, and throws if not.
 * @param {string} token
 */
export async function takeControl(token) {
  await send("GET", "token", undefined, token);
  remember("token", token);
}

export function giveUpControl() {
  remember("token", "");
}

/**
 * Sends a request and returns its JSON answer. A refusal throws the station's own words.
 * @param {"GET" | "POST" | "PUT" | "DELETE"} method
 * @param {string} path
 * @param {object} [body] a Blob goes as it is, anything else as JSON
 * @returns {Promise<any>}
 */
export async function request(method, path, body) {
  const response = await send(method, path, body, recall("token"));
  if (method !== "GET") changes++;
  return response.status === 204 ? null : response.json();
}

/**
 * Saves a file that needs the token, which a link cannot send.
 * @param {string} path
 */
export async function saveFile(path) {
  const response = await send("GET", path, undefined, recall("token"));
  const link = document.createElement("a");
  link.download = response.headers.get("Content-Disposition")?.split("filename=")[1] ?? path;
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/**
 * Reads server-sent events until the stream ends. EventSource cannot send the
 * token, without which the station leaves out paths and addresses.
 * @param {string} path
 * @param {AbortSignal} signal
 * @param {(name: string, data: any) => void} take
 */
export async function readEvents(path, signal, take) {
  const headers = { Authorization: `Bearer ${recall("token")}` };
  const response = await fetch(apiRoot + path, { headers, signal, cache: "no-store" });
  if (!response.ok || !response.body) return;
  const reader = response.body.getReader();
  const decoder = new TextDecoder();
  let rest = "";
  for (let piece = await reader.read(); !piece.done && !signal.aborted; piece = await reader.read()) {
    const messages = (rest + decoder.decode(piece.value, { stream: true })).split("\n\n");
    rest = messages.pop() ?? "";
    for (const message of messages) {
      const [name = "", data = ""] = message.split("\n");
      take(name.slice("event: ".length), JSON.parse(data.slice("data: ".length)));
    }
  }
}

/**
 * @param {string} method
 * @param {string} path
 * @param {object | undefined} body
 * @param {string} token
 */
async function send(method, path, body, token) {
  const response = await fetch(apiRoot + path, {
    method,
    headers: { Authorization: `Bearer ${token}` },
    body: body instanceof Blob ? body : JSON.stringify(body),
  }).catch(() => {
    throw new Error("the station cannot be reached");
  });
  if (response.ok) return response;
  if (response.status === 401 && token === recall("token")) giveUpControl();
  const refusal = await response.json().catch(() => ({}));
  throw new Error(refusal.error ?? `the station answered ${response.status}`);
}
