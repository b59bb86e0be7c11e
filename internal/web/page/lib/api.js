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
