// What the server is doing: its feeds, its request rate, its sessions and its latest requests without a path.

import { blank, chip, colour, element, fill, find, heading, list, row } from "../dom.js";
import { counted, dotted, number, when } from "../words.js";

/**
 * @import { Child } from "../dom.js"
 * @typedef {{source: string, up: boolean}} Feed
 * @typedef {{peer: string, state: string, security: string, requests: number, no_paths: number,
 *   errors: number}} Session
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
  find("#rate", HTMLElement).textContent =
    `${number(Math.round(rates.at(-1)?.rate ?? 0))}/s · ${number(requests)} in all`;

  const canvas = find("#rate-history", HTMLCanvasElement);
  const [context, { clientWidth: width, clientHeight: height }] = [blank(canvas), canvas];
  const peak = Math.max(1, ...rates.map(({ rate }) => rate));
  Object.assign(context, { fillStyle: colour("ground") }).fillRect(0, 0, width, height);
  for (const { time, rate } of rates)
    context.lineTo(width * (1 - (uptime - time) / HISTORY_SECONDS), height - 2 - ((height - 6) * rate) / peak);
  Object.assign(context, { strokeStyle: colour("first"), lineWidth: 1.5 }).stroke();
}

/** @type {(id: string, title: string, total: number, items: Child[][]) => void} */
function showList(id, title, total, items) {
  const more = total > items.length && element("small", "", `and ${number(total - items.length)} more`);
  fill(find(id, HTMLElement), heading(title, total ? number(total) : "none"), list(items, "rows"), more);
}

/**
 * `why` tells of a file or a URL that cannot be loaded.
 * @type {(feeds: Feed[], hasTed: boolean, why: string | null) => void}
 */
export function showFeeds(feeds, hasTed, why) {
  const items = feeds.map(({ source, up }) => {
    const isDocument = ["file", "url"].includes(source);
    const trouble = isDocument && why ? "Cannot be loaded" : hasTed ? "Lost" : "Waiting";
    const name = source === "file" ? "TED file" : source.toUpperCase().replaceAll("_", "-");
    const state = up ? chip("In step", "good") : chip(trouble, "bad");
    return [row(name, state), isDocument && why && element("small", "", why)];
  });
  showList("#feeds", "Feeds", feeds.length, items);
}

/** @param {Session[]} sessions */
export function showSessions(sessions) {
  const busiest = sessions.sort((one, other) => other.requests - one.requests).slice(0, MOST_ROWS);
  const items = busiest.map(({ peer, state, security, requests, no_paths: noPaths, errors }) => [
    row(peer, security === "none" ? state : `${state}, ${security}`),
    element(
      "small",
      "",
      dotted(counted(requests, "request"), `${number(noPaths)} without a path`, counted(errors, "error")),
    ),
  ]);
  showList("#sessions", "PCEP sessions", sessions.length, items);
}

/** @param {RecentNoPath[]} noPaths */
export function showNoPaths(noPaths) {
  const items = noPaths
    .slice(0, MOST_ROWS)
    .map(({ time, peer, from, to, message }) => [
      row(`${from ?? "unknown"} → ${to ?? "unknown"}`, when(time)),
      element("small", "", `${peer}: ${message}`),
    ]);
  showList("#no-paths", "Requests without a path", noPaths.length, items);
}
