// Ties the console together: what the address asks for is shown on the latest network.

import { asked, followAddress, go, note } from "./address.js";
import { element, fill, find, onAction } from "./dom.js";
import { follow } from "./follow.js";
import { layOut } from "./map/layout.js";
import { NetworkMap } from "./map/map.js";
import { NO_MARKS, sitesOf } from "./map/marks.js";
import { complete } from "./panels/completion.js";
import { blame, bind, clearProblems, FieldError, fieldsOf, restore } from "./panels/forms.js";
import { showHistory } from "./panels/history.js";
import { inspect } from "./panels/inspector.js";
import { showLightpaths } from "./panels/lightpaths.js";
import { askBetween, offerToLight, showPath } from "./panels/path.js";
import { showWhatIf } from "./panels/what-if.js";
import { placeAt, placeName, suggest } from "./ted/places.js";

/**
 * @import { Child } from "./dom.js"
 * @import { Marks } from "./map/marks.js"
 * @import { Network, Place, Site } from "./ted/network.js"
 * @typedef {(network: Network) => Promise<{content: Child[], marks?: Marks}>} View
 */

/** @type {Map<string, View>} */
const VIEWS = new Map([
  ["path", showPath],
  ["lightpaths", showLightpaths],
  ["what-if", showWhatIf],
  ["history", showHistory],
]);
/** The keys of the address that no view depends on. */
const OF_THE_MAP = ["select", "room", "colour", "at"];

const map = new NetworkMap(pick, (at) => note({ at }));
const [inspector, search] = [find("#inspector", HTMLElement), find("#search input", HTMLInputElement)];

/** @type {Network | undefined} */
let network;
/** Counts the times that a view was asked for, so that a late answer is dropped. */
let turn = 0;
/** Whether the user has asked for the next answer, which is then brought into view. */
let isNew = false;
/** The name of a node that has been clicked, and waits for a second. */
let firstEnd = "";
/** Where the focus was before it went to the details. @type {Element | null} */
let opener = null;

const viewName = () => (VIEWS.has(asked("view")) ? asked("view") : "path");

async function showView() {
  const [name, own] = [viewName(), ++turn];
  for (const other of VIEWS.keys()) {
    find(`#${other}`, HTMLElement).hidden = other !== name;
    find(`#tab-${other}`, HTMLElement).ariaCurrent = String(other === name);
  }
  const [view, section] = [VIEWS.get(name), find(`#${name}`, HTMLElement)];
  if (!network || !view) return;
  const result = find(`#${name} .result`, HTMLElement);
  result.ariaBusy = "true";
  const shown = await view(network).catch((/** @type {Error} */ error) => error);
  if (own !== turn) return;
  result.ariaBusy = "false";
  const form = section.querySelector("form");
  if (form) clearProblems(form);
  const { content, marks = NO_MARKS } = shown instanceof Error ? { content: [blame(form, shown)] } : shown;
  fill(result, ...content);
  map.mark(marks);
  if (isNew) map.reveal(sitesOf(marks));
  if (isNew && form) fieldsOf(form, "[aria-invalid]")[0]?.focus();
  isNew = false;
}

function showSelection() {
  map.colourBy(asked("colour"));
  if (!network) return;
  const place = placeAt(network, asked("select"));
  map.select(place);
  const hint = firstEnd && element("p", "hint", "Click a second node for a path.");
  inspect(network, place, hint);
}

/** A click on the map. @param {Place | undefined} place */
function pick(place) {
  const end = place && !("ends" in place) && viewName() === "path" ? place : undefined;
  const first = network?.byName.get(firstEnd);
  const isSecond = first && end && first !== end && asked("select") === firstEnd;
  firstEnd = end && !isSecond ? end.entry.name : "";
  if (isSecond) askBetween({ from: first, to: end });
  if (place && viewName() === "what-if" && !asked("fail")) go({ fail: placeName(place) });
  go({ select: place ? placeName(place) : "" });
}

/** @param {string} select */
function openDetails(select) {
  if (!inspector.contains(document.activeElement)) opener = document.activeElement;
  firstEnd = "";
  go({ select });
  const place = network && placeAt(network, select);
  if (place) map.reveal("ends" in place ? place.ends : [place]);
  const target = place ? inspector : opener;
  if (target instanceof HTMLElement) target.focus();
}

document.addEventListener("click", ({ target }) => {
  const control = target instanceof Element && target.closest("[data-go]");
  if (!control) return;
  const changes = JSON.parse(control.getAttribute("data-go") ?? "");
  if ("select" in changes) return openDetails(changes.select);
  go(changes);
  if (changes.view && !control.closest("nav")) find(`#${viewName()} .result`, HTMLElement).focus();
});
document.addEventListener("keydown", (event) => {
  if (event.defaultPrevented || document.querySelector("dialog[open]")) return;
  if (event.key === "Escape" && asked("select")) openDetails("");
  if (event.key !== "/" || event.target instanceof HTMLInputElement) return;
  event.preventDefault();
  search.select();
});
for (const end of ["from", "to"]) {
  onAction(end, () => askBetween({ [end]: /** @type {Site} */ (network?.byName.get(asked("select"))) }));
}

const finder = find("#search", HTMLFormElement);
finder.addEventListener("input", () => clearProblems(finder));
finder.addEventListener("submit", (event) => {
  event.preventDefault();
  if (!network) return;
  const place = placeAt(network, search.value) ?? placeAt(network, suggest(network, "node", search.value)[0]?.value);
  clearProblems(finder);
  if (place) openDetails(placeName(place));
  else blame(finder, new FieldError(search.name, "No node has this name or router id."));
});
find("#colour", HTMLSelectElement).addEventListener("change", ({ target }) => {
  go({ colour: /** @type {HTMLSelectElement} */ (target).value });
});
bind(find("#query", HTMLFormElement), { view: "path" });
bind(find("#filter", HTMLFormElement), { lightpath: "", after: "" });
bind(find("#failure", HTMLFormElement), { affected: "", skip: "" });
complete((kind, text) => (network ? suggest(network, kind, text) : []));
offerToLight(() => network);

followAddress((keys, isRestored) => {
  restore(keys);
  if (isRestored) map.restore(asked("at"));
  if (!turn || keys.some((key) => !OF_THE_MAP.includes(key))) {
    isNew = !(isRestored && asked("at"));
    showView();
  }
  showSelection();
});
follow(async (next) => {
  layOut(next, network);
  network = next;
  map.show(next);
  showSelection();
  await showView();
});
