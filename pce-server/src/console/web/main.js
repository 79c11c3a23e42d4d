// Ties the console together, and keeps it in step with the server.

import { showNoPaths, showRate, showSessions } from "./activity.js";
import { call, Refusal } from "./api.js";
import { counted, element, fill, find } from "./dom.js";
import { inspect } from "./inspector.js";
import { layOut } from "./layout.js";
import { NetworkMap, NO_MARKS } from "./map.js";
import { linkKey, readNetwork } from "./network.js";
import { describe, marksOf, readQuery } from "./paths.js";

/** @import { Link, Network, Site } from "./network.js" */

const POLL_MILLISECONDS = 1000;
const MOST_SUGGESTIONS = 40;

const [form, answer] = [find("#query", HTMLFormElement), find("#answer", HTMLElement)];
const search = find("#search input", HTMLInputElement);
const map = new NetworkMap(select);

/** @type {Network | undefined} */
let network;
/** @type {Site | Link | undefined} */
let selected;
/** The query whose answer is shown. @type {object | undefined} */
let asked;

/** @param {Site | Link | undefined} place */
function select(place) {
  selected = place;
  map.select(place);
  inspect(place, { select, useAs });
}

/** @type {(end: "from" | "to", site: Site) => void} */
function useAs(end, site) {
  find(`#query [name=${end}]`, HTMLInputElement).value = site.entry.name;
  if (form.checkValidity()) form.requestSubmit();
}

/** @type {(query: object, isNew: boolean) => Promise<void>} */
async function compute(query, isNew) {
  asked = query;
  // Looking at a path must not keep its wavelength from the routers.
  const report = await call("paths?hold=false", query).catch((error) => error);
  if (asked !== query || !network) return;
  if (report instanceof Error) {
    fill(answer, element("p", "problem", report instanceof Refusal ? report.message : "The server does not answer."));
    map.mark(NO_MARKS);
    return;
  }
  const marks = marksOf(network, report);
  fill(answer, ...describe(network, report, select));
  map.mark(marks);
  const places = [...marks.ends, ...marks.paths.flat(), ...(marks.fault ? [marks.fault] : [])];
  if (isNew) map.reveal(places.flatMap((place) => ("ends" in place ? place.ends : place)));
}

/** @param {string} text @returns {Site[]} the nodes that match, best first */
function matching(text) {
  const wanted = text.trim().toLowerCase();
  const rank = (/** @type {Site} */ { entry }) => {
    const name = entry.name.toLowerCase();
    return [name === wanted || entry.router_id === wanted, name.startsWith(wanted), name.includes(wanted)].indexOf(
      true,
    );
  };
  return (network?.sites ?? []).filter((site) => rank(site) >= 0).sort((one, other) => rank(one) - rank(other));
}

/** @param {Network} next */
function adopt(next) {
  const shape = (/** @type {Network} */ { sites, links }) =>
    JSON.stringify([
      sites.map(({ entry }) => [entry.name, entry.position]),
      links.map(({ entry }) => [entry.from, entry.to]),
    ]);
  if (network && shape(network) === shape(next)) {
    network.sites.forEach(({ x, y }, index) => Object.assign(next.sites[index], { x, y }));
    next.wrap = network.wrap;
  } else {
    layOut(next);
  }
  network = next;
  map.show(next);
  const was = selected;
  select(
    was &&
      ("ends" in was ? next.links.find((link) => linkKey(link) === linkKey(was)) : next.byName.get(was.entry.name)),
  );
}

/** @type {(text: string, isGood: boolean) => void} */
function showState(text, isGood) {
  const state = find("#state", HTMLElement);
  state.className = `chip ${isGood ? "good" : "bad"}`;
  // A screen reader announces every write.
  if (state.textContent !== text) state.textContent = text;
}

async function follow() {
  let [version, uptime] = [NaN, 0];
  for (;;) {
    try {
      const status = await call("status");
      const { ted } = status;
      if (ted && (ted.version !== version || status.uptime_seconds < uptime)) {
        adopt(readNetwork(await call("ted")));
        find("#summary", HTMLElement).textContent =
          `${counted(ted.nodes, "node")} · ${counted(ted.links, "link")} · TED version ${ted.version}`;
        if (asked) await compute(asked, false);
      }
      [version, uptime] = [ted?.version, status.uptime_seconds];
      const isFed = ted?.feed_up !== false;
      showState(!status.ready ? "Not ready" : isFed ? "Ready" : "TED feed lost", status.ready && isFed);
      showRate(uptime, status.requests);
      showSessions((await call("sessions")).sessions);
      showNoPaths((await call("no-paths")).no_paths);
    } catch (error) {
      if (!(error instanceof Refusal || error instanceof TypeError)) throw error;
      showState(error instanceof Refusal ? error.message : "No connection", false);
      version = NaN;
    }
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
  }
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  compute(readQuery(form), true);
});
form.addEventListener("reset", () => {
  asked = undefined;
  fill(answer);
  map.mark(NO_MARKS);
});
find("#search", HTMLFormElement).addEventListener("submit", (event) => {
  event.preventDefault();
  const [site] = matching(search.value);
  search.setCustomValidity(site ? "" : "No node has this name or router id.");
  if (!search.reportValidity()) return;
  select(site);
  map.reveal([site]);
  find("#inspector", HTMLElement).focus();
});
document.addEventListener("input", ({ target }) => {
  if (!(target instanceof HTMLInputElement && target.list)) return;
  target.setCustomValidity("");
  fill(
    target.list,
    ...matching(target.value)
      .slice(0, MOST_SUGGESTIONS)
      .map((site) => new Option(site.entry.name)),
  );
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target instanceof HTMLInputElement) return;
  event.preventDefault();
  search.select();
});

select(undefined);
follow();
