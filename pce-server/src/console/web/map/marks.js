// What an answer marks on the map.

import { converts, linksOf } from "../ted/reports.js";

/**
 * @import { Link, Network, Place, Site } from "../ted/network.js"
 * @import { Hop, NoPath, Path } from "../ted/reports.js"
 * @typedef {{paths: Link[][], ends: Site[], regenerators: Site[], converters: Site[], faults: Place[],
 *   trace?: {meaning: string, links: Link[]}}} Marks a trace is a route that is drawn faintly, under the others
 */

/** @type {Marks} */
export const NO_MARKS = { paths: [], ends: [], regenerators: [], converters: [], faults: [] };

/** @type {(network: Network, names: (string | undefined)[]) => Site[]} */
const named = (network, names) => names.flatMap((name) => network.byName.get(name ?? "") ?? []);

/** @type {(network: Network, paths: Path[]) => Marks} */
export function markPaths(network, paths) {
  const hops = paths.flatMap((path) => path.hops);
  const starts = (/** @type {Hop[]} */ some) => some.map((hop) => hop.from.node);
  return {
    paths: paths.map((path) => linksOf(network, path.hops)),
    ends: named(network, [paths[0]?.from.node, paths[0]?.to.node]),
    regenerators: named(network, starts(hops.filter((hop) => hop.regenerator))),
    converters: named(network, starts(hops.filter((hop) => converts(hop) && !hop.regenerator))),
    faults: [],
  };
}

/** @type {(network: Network, meaning: string, paths: Path[]) => Marks["trace"]} */
export function trace(network, meaning, paths) {
  const links = paths.flatMap((path) => linksOf(network, path.hops));
  return links.length ? { meaning, links } : undefined;
}

/** @type {(network: Network, noPath: NoPath) => Marks} */
export function markNoPath(network, { from, to, node, link, srlg }) {
  const atRisk = network.links.filter((other) => srlg !== undefined && !other.lightpath && other.srlgs.includes(srlg));
  const faults = [atRisk, linksOf(network, link ? [link] : []), named(network, [node])].find((some) => some.length);
  return { ...NO_MARKS, ends: named(network, [from.node, to.node]), faults: faults ?? [] };
}

/** @type {(places: Place[]) => Site[]} */
export const endsOf = (places) => places.flatMap((place) => ("ends" in place ? place.ends : place));

/** Every node that is marked, or ends a link that is. @param {Marks} marks */
export const sitesOf = ({ paths, ends, faults, trace }) =>
  endsOf([...ends, ...faults, ...paths.flat(), ...(trace?.links ?? [])]);
