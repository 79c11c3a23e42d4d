// What the server is doing: its request rate, its sessions and its latest requests without a path.

import { blank, colour, counted, element, fill, find, number, row } from "./dom.js";

/**
 * @typedef {{peer: string, state: string, security: string, requests: number, no_paths: number, errors: number}} Session
 * @typedef {{time: string, peer: string, from?: string, to?: string, message: string}} RecentNoPath
 */

const HISTORY_SECONDS = 120;
const MOST_ROWS = 8;

/** @type {{time: number, requests: number}[]} */
let samples = [];

/** @type {(uptime: number, requests: number) => void} */
export function showRate(uptime, requests) {
  // The uptime falls when the server restarts.
  samples = [
    ...samples.filter(({ time }) => time < uptime && time > uptime - HISTORY_SECONDS),
    { time: uptime, requests },
  ];
  const rates = samples.slice(1).map((next, index) => ({
    time: next.time,
    rate: (next.requests - samples[index].requests) / (next.time - samples[index].time),
  }));
  find("#rate", HTMLElement).textContent = `${number(rates.at(-1)?.rate ?? 0)}/s · ${number(requests)} in all`;

  const canvas = find("#rate-history", HTMLCanvasElement);
  const [context, { clientWidth: width, clientHeight: height }] = [blank(canvas), canvas];
  const peak = Math.max(1, ...rates.map(({ rate }) => rate));
  Object.assign(context, { fillStyle: colour("ground") }).fillRect(0, 0, width, height);
  for (const { time, rate } of rates)
    context.lineTo(width * (1 - (uptime - time) / HISTORY_SECONDS), height - 2 - ((height - 6) * rate) / peak);
  Object.assign(context, { strokeStyle: colour("first"), lineWidth: 1.5 }).stroke();
}

/** @type {(id: string, title: string, total: number, items: HTMLElement[]) => void} */
function showList(id, title, total, items) {
  const more = total > items.length && element("small", "", `and ${number(total - items.length)} more`);
  const shown = find(id, HTMLElement);
  const next = fill(
    /** @type {HTMLElement} */ (shown.cloneNode()),
    element("h2", "", title, element("span", "", total ? number(total) : "none")),
    element("ul", "rows", ...items),
    more,
  );
  // Replacing it every second would undo the selection of someone who is copying an address.
  if (!next.isEqualNode(shown)) shown.replaceWith(next);
}

/** @param {Session[]} sessions */
export function showSessions(sessions) {
  const busiest = sessions.sort((one, other) => other.requests - one.requests).slice(0, MOST_ROWS);
  const items = busiest.map(({ peer, state, security, requests, no_paths: noPaths, errors }) => {
    const counts = [counted(requests, "request"), counted(noPaths, "no-path"), counted(errors, "error")].join(" · ");
    return element(
      "li",
      "",
      row(peer, security === "none" ? state : `${state}, ${security}`),
      element("small", "", counts),
    );
  });
  showList("#sessions", "Sessions", sessions.length, items);
}

/** @param {RecentNoPath[]} noPaths */
export function showNoPaths(noPaths) {
  const items = noPaths.slice(0, MOST_ROWS).map(({ time, peer, from, to, message }) => {
    const ends = row(`${from ?? "unknown"} → ${to ?? "unknown"}`, new Date(time).toLocaleTimeString());
    return element("li", "", ends, element("small", "", `${peer}: ${message}`));
  });
  showList("#no-paths", "Recent no-paths", noPaths.length, items);
}
