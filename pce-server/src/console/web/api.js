// Calls the HTTP API, and asks for the token when the server wants one.

import { find } from "./dom.js";

const TOKEN = "pce-token";

/** @type {Promise<void> | undefined} */
let asking;

/** The server understood, and said no. */
export class Refusal extends Error {}

/**
 * @param {string} path
 * @param {object} [body] makes it a POST
 * @returns {Promise<any>}
 */
export async function call(path, body) {
  for (;;) {
    await asking;
    const token = sessionStorage.getItem(TOKEN);
    const headers = { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) };
    const response = await fetch(`v1/${path}`, {
      headers,
      ...(body && { method: "POST", body: JSON.stringify(body) }),
    });
    if (response.ok) return response.json();
    if (response.status !== 401) {
      const problem = await response.json().catch(() => ({}));
      throw new Refusal(problem.error ?? `the server answered ${response.status}`);
    }
    if (token === sessionStorage.getItem(TOKEN)) asking ??= askForToken(token !== null);
  }
}

/** @param {boolean} wasWrong */
async function askForToken(wasWrong) {
  const [dialog, input] = [find("#sign-in", HTMLDialogElement), find("#sign-in input", HTMLInputElement)];
  find("#sign-in-problem", HTMLElement).textContent = wasWrong ? "That token is wrong." : "";
  input.value = "";
  dialog.showModal();
  await new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true }));
  // A header can hold only ASCII, and so does any token that the server would take.
  sessionStorage.setItem(TOKEN, input.value.trim().replace(/[^ -~]/g, "?"));
  asking = undefined;
}
