// Who changed the TED, when and how.

import { asked } from "../address.js";
import { call } from "../api.js";
import { element, list, pager } from "../dom.js";
import { capital, dotted, when } from "../words.js";

/** @import { View } from "../main.js" */

const PAGE = "50";

/** @type {View} */
export async function showHistory() {
  /** @type {{history: {version: number, time: string, sender: string, summary: string}[], next: number | null}} */
  const { history, next } = await call("ted/history", { query: { before: asked("before"), limit: PAGE } });
  const items = history.map(({ version, time, sender, summary }) => [
    element("p", "", capital(summary)),
    element("small", "", dotted(`Version ${version}`, when(time), sender)),
  ]);
  const changes = items.length ? list(items, "rows") : element("p", "hint", "No change is recorded.");
  return { content: [changes, pager("before", !asked("before"), next?.toString())] };
}
