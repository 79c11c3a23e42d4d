// Calls the HTTP API, and asks for the token when the server wants one.

import { find } from "./dom.js";

const TOKEN = "pce-token";

/** @type {Promise<void> | undefined} */
let asking;

/** The server understood, and said no. */
export class Refusal extends Error {}

/** Nothing answered in time, or something other than the server did. */
export class Unreachable extends Error {}

/**
 * @param {string} path relative to the page, which a proxy may serve under any prefix
 * @param {{query?: Record<string, string>, body?: object, method?: string, seconds?: number}} [options]
 * @returns {Promise<any>}
 */
export async function call(path, { query = {}, body, method = body ? "POST" : "GET", seconds = 120 } = {}) {
  const search = String(new URLSearchParams(Object.entries(query).filter(([, value]) => value)));
  for (;;) {
    await asking;
    const token = sessionStorage.getItem(TOKEN);
    const response = await fetch(`v1/${path}${search && `?${search}`}`, {
      method,
      headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(seconds * 1000),
    }).catch(() => undefined);
    if (!response) throw new Unreachable("The server does not answer.");
    const answer = await response.json().catch(() => undefined);
    if (response.ok && answer) return answer;
    if (typeof answer?.error !== "string")
      throw new Unreachable(`Something other than the server answers (HTTP ${response.status}).`);
    if (response.status !== 401) throw new Refusal(answer.error);
    if (token === sessionStorage.getItem(TOKEN)) asking ??= askForToken(token !== null);
  }
}

/** @param {boolean} wasWrong */
async function askForToken(wasWrong) {
  const [dialog, input] = [find("#sign-in", HTMLDialogElement), find("#sign-in input", HTMLInputElement)];
  find("#sign-in .problem", HTMLElement).textContent = wasWrong ? "That token is wrong." : "";
  input.value = "";
  dialog.showModal();
  await new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true }));
  // A header can hold only ASCII, and so does any token that the server would take.
  sessionStorage.setItem(TOKEN, input.value.trim().replace(/[^ -~]/g, "?"));
  asking = undefined;
}
