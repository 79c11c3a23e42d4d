// What a failure would do to the lightpaths.

import { asked } from "../address.js";
import { call } from "../api.js";
import { element, find, goTo, heading, list, pager, row } from "../dom.js";
import { markPaths, NO_MARKS, trace } from "../map/marks.js";
import { placesAt, spell, split } from "../ted/places.js";
import { counted, dotted, number, sentence } from "../words.js";
import { sent } from "./forms.js";
import { describePaths, fetchLightpath, layersBelow, routeText, stateChip } from "./route.js";

/**
 * @import { View } from "../main.js"
 * @import { Network, Place } from "../ted/network.js"
 * @import { NoPath, Path } from "../ted/reports.js"
 * @typedef {"lost" | "restored" | "protected"} Outcome
 * @typedef {{name: string, outcome: Outcome, gbps?: number, paths: Path[], no_path?: NoPath}} Affected
 * @typedef {Record<Outcome, number> & {lost_gbps: number | null, lost_without_rate: number}} Totals
 * @typedef {{affected: Affected[], totals: Totals}} Impact
 */

const PAGE = 50;
/** The worst first. @type {Outcome[]} */
const OUTCOMES = ["lost", "restored", "protected"];

/**
 * Looking through an answer does not compute it again.
 * @type {{network: Network, fail: string, impact: Impact} | undefined}
 */
let last;

/** @type {View} */
export async function showWhatIf(network) {
  const places = split(network, asked("fail")).map((item) => spell(network, item));
  const fail = sent(find("#failure [name=fail]", HTMLInputElement), places);
  if (!fail.length) {
    const hint = "Name what fails, or click a node or a link on the map. Nothing is changed.";
    return { content: [element("p", "hint", hint)] };
  }
  if (last?.network !== network || last.fail !== String(fail))
    last = { network, fail: String(fail), impact: await call("what-if", { body: { fail } }) };
  const { affected, totals } = last.impact;
  const failed = fail.flatMap((text) => placesAt(network, text));
  const faults = failed.length > 1 ? failed.filter((place) => !("lightpath" in place && place.lightpath)) : failed;
  const chosen = affected.find(({ name }) => name === asked("affected"));
  if (chosen) return showOne(network, chosen, faults);

  const skipped = Math.max(0, Number(asked("skip")) || 0);
  const sorted = OUTCOMES.flatMap((outcome) => affected.filter((it) => it.outcome === outcome));
  const items = sorted
    .slice(skipped, skipped + PAGE)
    .map((it) => [row(goTo(it.name, { affected: it.name }), stateChip(it.outcome)), fate(network, it)]);
  const tiles = OUTCOMES.map((outcome) => {
    const start = sorted.findIndex((it) => it.outcome === outcome);
    const count = element("span", "", element("strong", "", number(totals[outcome])), ` ${outcome}`);
    const tile = goTo(count, { skip: start > 0 ? String(start) : "" }, outcome);
    return Object.assign(tile, { disabled: start < 0, title: "List from these on" });
  });
  const loss = dotted(
    Boolean(totals.lost_gbps) && `${number(totals.lost_gbps ?? 0)} Gb/s lost`,
    totals.lost_without_rate > 0 && `${counted(totals.lost_without_rate, "lightpath")} of unknown rate lost`,
  );
  const body = [
    element("div", "totals", ...tiles),
    element("small", "", affected.length ? loss : "No lightpath passes here."),
    list(items, "rows brief"),
    pager("skip", !skipped, skipped + PAGE < sorted.length ? String(skipped + PAGE) : undefined),
  ];
  return { content: [element("section", "", ...body)], marks: { ...NO_MARKS, faults } };
}

/** @type {(network: Network, affected: Affected) => HTMLElement} */
function fate(network, { gbps, paths, no_path: noPath }) {
  const how = noPath ? sentence(noPath.message) : paths.map((path) => routeText(network, path)).join(", and ");
  return element("small", "", dotted(gbps !== undefined && `${number(gbps)} Gb/s`, how));
}

/** @type {(network: Network, affected: Affected, faults: Place[]) => ReturnType<View>} */
async function showOne(network, affected, faults) {
  const { name, outcome, paths } = affected;
  const now = (await fetchLightpath(name)).paths;
  const below = (await layersBelow(now)).flatMap((lightpath) => lightpath.paths);
  const { ends } = markPaths(network, now);
  return {
    content: [
      goTo("← All that are affected", { affected: "" }, "plain back"),
      element("div", "", heading(name, stateChip(outcome)), fate(network, affected)),
      ...describePaths(network, paths),
    ],
    marks: { ...markPaths(network, paths), ends, faults, trace: trace(network, "Route now", [...now, ...below]) },
  };
}
