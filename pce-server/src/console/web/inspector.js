// The details of the selected node or link.

import { button, element, facts, fill, find, number, row } from "./dom.js";
import { freeShare, gridName, strip } from "./spectrum.js";

/**
 * @import { Link, MatrixEntry, PoolEntry, Site } from "./network.js"
 * @typedef {{select: (place: Site | Link) => void, useAs: (end: "from" | "to", site: Site) => void}} Actions
 */

/** @type {(place: Site | Link | undefined, actions: Actions) => void} */
export function inspect(place, actions) {
  const hint = [
    element("h2", "", "Details"),
    element("p", "faint", "Pick a node or a link on the map, or find a node by name."),
  ];
  fill(
    find("#inspector", HTMLElement),
    ...(!place ? hint : "ends" in place ? ofLink(place, actions) : ofSite(place, actions)),
  );
}

/** @type {(title: string, items: HTMLElement[]) => HTMLElement[]} */
const list = (title, items) =>
  items.length ? [element("h3", "", title), element("ul", "", ...items.map((item) => element("li", "", item)))] : [];

/** @type {(site: Site, port: number) => string | number} */
function portName(site, port) {
  return Object.entries(site.entry.port_names ?? {}).find(([, named]) => named === port)?.[0] ?? port;
}

/** @type {(site: Site, actions: Actions) => HTMLElement[]} */
function ofSite(site, actions) {
  const { name, router_id: routerId, matrices = [], converters = [], restrictions = [] } = site.entry;
  const useAs = (/** @type {"from" | "to"} */ end) => button(`Path ${end} here`, () => actions.useAs(end, site), "");
  const ofOwnLink = (/** @type {Link} */ link) => {
    const { from, to, from_port: near, to_port: far } = link.entry;
    const [port, other] = link.ends[0] === site ? [near, to] : [far, from];
    const text = `Port ${portName(site, port)} to ${other}`;
    return row(
      button(text, () => actions.select(link)),
      link.up ? link.band.length > 0 && `${Math.round(link.use * 100)}% lit` : "down",
    );
  };
  const ofRule = (/** @type {Record<string, unknown>} */ rule) =>
    element(
      "p",
      "",
      Object.entries(rule)
        .map(([key, value]) => `${key} ${typeof value === "object" ? JSON.stringify(value) : value}`)
        .join("; "),
    );
  return [
    element("h2", "", name, element("span", "", routerId)),
    element("div", "marks", useAs("from"), useAs("to")),
    ...list("Links", site.links.map(ofOwnLink)),
    ...(matrices.length
      ? matrices.flatMap(ofMatrix)
      : list("Matrices", [element("p", "", "None: any port reaches any port")])),
    ...list("Converter pools", converters.map(ofPool)),
    ...list("Port restrictions", restrictions.map(ofRule)),
  ];
}

/** @param {MatrixEntry} matrix */
function ofMatrix({ id, switched = true, pairs }) {
  const items = pairs.map((pair) => element("p", "", `Ports ${pair.in} ${pair.both_ways ? "↔" : "→"} ${pair.out}`));
  return list(`Matrix ${id}, ${switched ? "switched" : "fixed"}`, items);
}

/** @type {(pool: PoolEntry, index: number) => HTMLElement} */
function ofPool(pool, index) {
  const access = `Ports ${pool.in_ports ?? "all"} → ${pool.out_ports ?? "all"}; labels ${pool.in_labels ?? "all"} → ${pool.out_labels ?? "all"}`;
  const title = row(
    `${pool.regenerator ? "Regenerators" : "Pool"} ${index}`,
    `${pool.count - (pool.used ?? 0)} of ${pool.count} free`,
  );
  return element("div", "", title, element("small", "", `${access}; cost ${pool.cost ?? 0}`));
}

/** @type {(link: Link, actions: Actions) => HTMLElement[]} */
function ofLink(link, actions) {
  const { entry, ends } = link;
  const end = (/** @type {0 | 1} */ side) =>
    element(
      "span",
      "",
      button(ends[side].entry.name, () => actions.select(ends[side])),
      `, port ${portName(ends[side], side ? entry.to_port : entry.from_port)}`,
    );
  const fibres = link.fibres.flatMap(({ ports, ways }) => {
    const strips = ways.map((way, back) =>
      element("div", "way", row(`To ${ends[1 - back].entry.name}`, freeShare(link, way)), strip(link, way)),
    );
    return list(entry.components ? `Component, ports ${ports[0]} and ${ports[1]}` : "Spectrum", strips);
  });
  const kind = entry.components ? `Bundle of ${entry.components.length}` : entry.available_counts ? "Bundle" : "Link";
  return [
    element("h2", "", kind, element("span", "", link.up ? entry.one_way && "one way" : "down")),
    facts({
      From: end(0),
      To: end(1),
      "TE metric": entry.te_metric ?? 1,
      Length: entry.length_km !== undefined && `${number(entry.length_km)} km`,
      SRLGs: link.risks,
      Grid: gridName(link),
    }),
    ...fibres,
  ];
}
