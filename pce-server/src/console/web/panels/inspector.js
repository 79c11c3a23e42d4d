// The details of the selected node or link.

import { button, element, facts, fill, find, goTo, heading, list, row, titled } from "../dom.js";
import { placeName, portName, portOf, sideOf, srlgName } from "../ted/places.js";
import { spanText } from "../ted/spectrum.js";
import { distance, number, percent } from "../words.js";
import { showSpectrum } from "./fibres.js";
import { stateChip, toLightpath } from "./route.js";

/**
 * @import { Child } from "../dom.js"
 * @import { Link, MatrixEntry, Network, Place, PoolEntry, Site, WayEntry } from "../ted/network.js"
 */

/** @type {(network: Network, place: Place | undefined, hint: Child) => void} */
export function inspect(network, place, hint) {
  const link = place && "ends" in place ? place : undefined;
  const about = place && ("ends" in place ? describeLink(network, place) : describeSite(place, hint));
  find("#inspector", HTMLElement).hidden = !place;
  fill(find("#about", HTMLElement), ...(about ?? []));
  showSpectrum(network, link);
}

/** @param {Place} place */
function tasksAt(place) {
  const filter = { through: placeName(place), named: "", state: "", after: "", lightpath: "" };
  return [
    goTo("Its lightpaths", { view: "lightpaths", ...filter }, ""),
    tryFailure("What if it fails", placeName(place), ""),
  ];
}

/** @type {(text: string, fail: string, className?: string) => HTMLElement} */
function tryFailure(text, fail, className = "plain") {
  const made = goTo(text, { view: "what-if", fail, affected: "", skip: "" }, className);
  return Object.assign(made, { title: `See what a failure of ${fail} would do` });
}

/** @type {(network: Network, link: Link) => Child[]} */
function describeLink(network, link) {
  const { entry, ends, grid, band, fibres, use, fragmentation, gsnr } = link;
  const [from, to] = ends.map((site, side) => {
    const port = `, port ${portName(site, portOf(link, side))}`;
    return element("span", "", goTo(site.shortName, { select: placeName(site) }), port);
  });
  const names = link.srlgs.map((srlg) => srlgName(network, srlg));
  const risks = names.flatMap((name, index) => [index > 0 && ", ", tryFailure(name, `srlg:${name}`)]);
  const working = fibres.filter(({ ways }) => ways.every((way) => way.up)).length;
  const kind = { dwdm: `DWDM, ${grid.spacing_ghz} GHz`, cwdm: "CWDM", flexi: "Flexi" }[grid.type];
  /** @type {(describe: (way: WayEntry) => string | undefined) => string | undefined} */
  const eachWay = (describe) => {
    const [forward, back] = [describe(entry), describe({ ...entry, ...entry.reverse })];
    return forward === back ? forward : `${forward ?? "unknown"}; back ${back ?? "unknown"}`;
  };
  return [
    heading(entry.components || entry.available_counts ? "Bundle" : "Link", stateChip(link.state)),
    facts({
      From: from,
      [entry.one_way ? "One way to" : "To"]: to,
      Lightpath: link.lightpath && toLightpath(link.lightpath),
      Fibres: entry.components && `${working} of ${fibres.length} up`,
      Length: eachWay(({ length_km: km }) => (typeof km === "number" ? distance(km) : undefined)),
      "TE metric": eachWay((way) => number(way.te_metric ?? 1)),
      SRLGs: risks.length > 0 && element("span", "", ...risks),
      Grid: kind ?? "None (grey or packet)",
      Band: band.length > 0 && list(band.map((run) => [spanText(grid, run)])),
      Unreserved: eachWay((way) =>
        [way.unreserved_gbps ?? []]
          .flat()
          .map((gbps) => `${number(gbps)} Gb/s`)
          .at(-1),
      ),
      "In use": use !== undefined && percent(use),
      Fragmented: fragmentation !== undefined && percent(fragmentation),
      GSNR: gsnr !== undefined && `${gsnr.toFixed(1)} dB at worst`,
    }),
    element("div", "buttons", ...tasksAt(link)),
  ];
}

/** @type {(site: Site, hint: Child) => Child[]} */
function describeSite(site, hint) {
  const { name, router_id: routerId, aliases = [], matrices = [], converters = [], restrictions = [] } = site.entry;
  const pools = (/** @type {boolean} */ regenerates) =>
    converters.filter((pool) => Boolean(pool.regenerator) === regenerates).map(describePool);
  return [
    heading(name),
    element("small", "", [routerId, ...aliases].join(" · ")),
    hint,
    element("div", "buttons", button("Path from here", "from"), button("Path to here", "to"), ...tasksAt(site)),
    ...titled(
      "Links",
      site.links.map((link) => [describeOwnLink(site, link)]),
    ),
    ...titled("Regenerators", pools(true)),
    ...titled("Converters", pools(false)),
    ...(matrices.length ? matrices.flatMap(describeMatrix) : titled("Switching", [["Any port reaches any port"]])),
    ...titled("Port restrictions", restrictions.map(describeRestriction)),
  ];
}

/** @type {(site: Site, link: Link) => HTMLElement} */
function describeOwnLink(site, link) {
  const side = sideOf(link, site);
  const text = `Port ${portName(site, portOf(link, side))} to ${link.ends[1 - side].shortName}`;
  const use = link.lightpath ? "lightpath" : link.use !== undefined && `${percent(link.use)} in use`;
  return row(goTo(text, { select: placeName(link) }), link.state === "up" ? use : stateChip(link.state));
}

/** @param {MatrixEntry} matrix */
function describeMatrix({ id, switched = true, pairs }) {
  const items = pairs.map((pair) => [`Ports ${pair.in} ${pair.both_ways ? "↔" : "→"} ${pair.out}`]);
  return titled(`Matrix ${id}, ${switched ? "switched" : "fixed"}`, items);
}

/** @param {PoolEntry} pool */
function describePool({ count, used = 0, cost = 0, ...access }) {
  const ports = `Ports ${access.in_ports ?? "all"} → ${access.out_ports ?? "all"}`;
  const labels = `labels ${access.in_labels ?? "all"} → ${access.out_labels ?? "all"}`;
  return [
    row(`${Math.max(0, count - used)} of ${count} free`, `cost ${cost}`),
    element("small", "", `${ports}; ${labels}`),
  ];
}

/** @param {Record<string, unknown>} restriction */
function describeRestriction(restriction) {
  /** @type {(value: unknown) => string} */
  const words = (value) =>
    value && typeof value === "object" && !Array.isArray(value)
      ? Object.entries(value)
          .map(([key, inner]) => `${key.replaceAll("_", " ")} ${words(inner)}`)
          .join("; ")
      : String(value);
  return [words(restriction)];
}
