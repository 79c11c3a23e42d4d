// A path in words: its sums, its signal, its hops and the layers below it.

import { call } from "../api.js";
import { chip, element, goTo, heading, list, row, titled } from "../dom.js";
import { placeName } from "../ted/places.js";
import { converts, locate, short } from "../ted/reports.js";
import { labelText, runOf } from "../ted/spectrum.js";
import { capital, counted, distance, dotted, number, sentence } from "../words.js";
import { strip, stripKey } from "./strip.js";

/**
 * @import { Child } from "../dom.js"
 * @import { Network } from "../ted/network.js"
 * @import { Hop, Lightpath, Path, Section } from "../ted/reports.js"
 */

/** A margin below this is shown as thin. */
const THIN_DB = 1;
/** @type {Record<string, string>} */
const TONES = { up: "good", degraded: "warn", protected: "good", restored: "warn" };

/**
 * The state of a link or a lightpath, or its outcome in a failure.
 * @type {(state: string, text?: string) => HTMLElement}
 */
export const stateChip = (state, text = capital(state)) => chip(text, TONES[state] ?? "bad");

/** @param {string} name */
export const toLightpath = (name) => goTo(name, { view: "lightpaths", lightpath: name });

/** @param {string} name @returns {Promise<Lightpath>} */
export const fetchLightpath = (name) => call(`lightpaths/${encodeURIComponent(name)}`);

/** The lightpaths that some paths run over, and those below them in turn. @param {Path[]} paths */
export async function layersBelow(paths) {
  const carriers = (/** @type {Path[]} */ some) =>
    some.flatMap(({ hops }) => hops.flatMap((hop) => hop.lightpath ?? []));
  const [names, found] = [new Set(carriers(paths)), /** @type {Lightpath[]} */ ([])];
  // A set goes on to the members that are added while it is walked.
  for (const name of names) {
    const lightpath = await fetchLightpath(name);
    found.push(lightpath);
    carriers(lightpath.paths).forEach((next) => names.add(next));
  }
  return found;
}

/** The nodes of a path in a line. @type {(network: Network, path: Path) => string} */
export const routeText = (network, { from, hops }) =>
  [hops[0]?.from ?? from, ...hops.map((hop) => hop.to)].map(({ node }) => short(network, node)).join(" – ");

/** @type {(network: Network, below: Lightpath[]) => HTMLElement[]} */
export function describeLayers(network, below) {
  const items = below.map(({ name, state, paths }) => [
    row(toLightpath(name), stateChip(state)),
    ...paths.map((path) => {
      const label = path.hops.find((hop) => hop.label)?.label;
      return element("small", "", dotted(routeText(network, path), label ? labelText(label) : path.layer));
    }),
    ...paths.flatMap(describeWarnings),
  ]);
  return below.length ? [element("section", "layers", heading("Layers below"), list(items, "rows"))] : [];
}

/** @type {(network: Network, paths: Path[]) => Child[]} */
export function describePaths(network, paths) {
  const described = paths.map((path, index) => {
    const size = dotted(counted(path.hops.length, "hop"), path.length_km !== undefined && distance(path.length_km));
    const kind = dotted(
      path.gbps !== undefined && `${number(path.gbps)} Gb/s`,
      path.mode && `mode ${path.mode}`,
      path.bidirectional ? "both ways" : "one way",
      path.cost !== undefined && `cost ${number(path.cost)}`,
    );
    const sign = paths.length > 1 && element("i", index ? "second" : "first");
    return element(
      "section",
      "path",
      heading(element("span", "", sign, paths.length > 1 ? `Path ${index + 1}` : "Path"), size),
      element("small", "", kind),
      ...describeWarnings(path),
      ...titled(
        "GSNR margin",
        (path.signal ?? []).map((section) => describeSection(network, section)),
      ),
      list(
        path.hops.map((hop) => describeHop(network, hop)),
        "rows",
      ),
    );
  });
  const hasStrips = described.some((path) => path.querySelector(".strip"));
  return [...described, hasStrips && stripKey("chosen")];
}

/** @param {Path} path */
function describeWarnings({ warnings = [], budget_exhausted: isCutShort }) {
  const all = isCutShort ? [...warnings, "the search was cut short, so a better path may exist"] : warnings;
  return all.map((warning) => element("p", "warning", sentence(warning)));
}

/** @type {(network: Network, section: Section) => Child[]} */
function describeSection(network, { from, to, gsnr_db: gsnr, required_db: required }) {
  const margin = (gsnr ?? NaN) - required;
  const verdict = Number.isNaN(margin)
    ? chip("Unknown", "warn")
    : chip(`${margin < 0 ? "" : "+"}${margin.toFixed(2)} dB`, margin < 0 ? "bad" : margin < THIN_DB ? "warn" : "good");
  return [
    row(`${short(network, from)} → ${short(network, to)}`, verdict),
    element("small", "", dotted(gsnr !== undefined && `has ${gsnr.toFixed(2)} dB`, `needs ${required.toFixed(2)} dB`)),
  ];
}

/** @type {(network: Network, hop: Hop) => Child[]} */
function describeHop(network, hop) {
  const { label, upstream_label: back, from, to } = hop;
  const { link, side = 0, fibre } = locate(network, hop) ?? {};
  const [near, way] = [short(network, from.node), fibre?.ways[side]];
  const title = `${near} → ${short(network, to.node)}`;
  const notes = [
    converts(hop) && `${hop.regenerator ? "Regenerator" : "Converter"} at ${near}`,
    hop.fibre && `Fibre ${hop.fibre_name ?? hop.fibre}`,
    from.matrix !== undefined && link?.ends[side].entry.matrices?.length !== 1 && `Matrix ${from.matrix}`,
    back && label && labelText(back) !== labelText(label) && `Back on ${labelText(back)}`,
    hop.lightpath && `Over ${hop.lightpath}`,
    hop.new_lightpath !== undefined && `New lightpath ${hop.new_lightpath + 1}`,
  ];
  return [
    row(link ? goTo(title, { select: placeName(link) }) : title, label && labelText(label)),
    element("div", "chips", ...notes.map((note) => note && chip(note)), way && !way.up && stateChip("down")),
    link && way?.up && label && strip(link, way, [{ run: runOf(label) }]),
  ];
}
