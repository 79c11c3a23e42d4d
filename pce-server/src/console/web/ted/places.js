// Nodes, links and SRLGs as people type them: by what the map shows, in any letter case, with or without accents.

import { counted, number } from "../words.js";

/**
 * @import { Link, Network, Place, Site } from "./network.js"
 * @typedef {{value: string, note: string}} Suggestion
 * @typedef {{site: Site, words: string[]}} Spellings
 */

const MOST_SUGGESTIONS = 8;
/** What may come before a place in a list. */
const PREFIX = /^(?:(?:strict|not|srlgs):)?/;
const LABELS = /^\s*-?\d+(\.\.-?\d+)?(\/\d+)?\s*$/;

/** @type {WeakMap<Network, Spellings[]>} */
const known = new WeakMap();

/** @param {string} text */
const plain = (text) =>
  text
    .normalize("NFD")
    .replace(/[\p{M}\s_]/gu, "")
    .toLowerCase();

/** @param {Site} site */
const namesOf = ({ entry, shortName }) => [shortName, entry.name, entry.router_id, ...(entry.aliases ?? [])];

/** @param {Network} network */
function spellings(network) {
  const all = known.get(network) ?? network.sites.map((site) => ({ site, words: namesOf(site).map(plain) }));
  known.set(network, all);
  return all;
}

/**
 * A loose spelling counts only if it fits one node alone.
 * @type {(network: Network, text: string) => Site | undefined}
 */
function siteNamed(network, text) {
  const exact = network.byName.get(text);
  if (exact || !text) return exact;
  const [word, composed] = [plain(text), text.trim().normalize()];
  const alike = spellings(network).flatMap(({ site, words }) => (words.includes(word) ? [site] : []));
  return alike.length === 1 ? alike[0] : alike.find((site) => namesOf(site).includes(composed));
}

/**
 * The node that a place starts with, and its port. Both may hold colons.
 * @type {(network: Network, text: string) => [Site?, string?]}
 */
function nodeAndPort(network, text) {
  for (let end = text.length; end > 0; end = text.lastIndexOf(":", end - 1)) {
    const site = siteNamed(network, text.slice(0, end));
    if (site) return end === text.length ? [site] : [site, text.slice(end + 1).trim()];
  }
  return [];
}

/** @type {(link: Link, site: Site) => 0 | 1} */
export const sideOf = (link, site) => (link.ends[0] === site ? 0 : 1);

/** @type {(link: Link, side: number) => number} */
export const portOf = ({ entry }, side) => (side ? entry.to_port : entry.from_port);

/** @type {(site: Site, port: number) => string} */
export const portName = (site, port) =>
  Object.entries(site.entry.port_names ?? {}).find(([, named]) => named === port)?.[0] ?? String(port);

/** @type {(network: Network, srlg: number) => string} */
export const srlgName = (network, srlg) => network.srlgNames.get(srlg) ?? String(srlg);

/**
 * The link that ends at a port, or has a fibre that does.
 * @type {(site: Site, port: number | undefined) => Link | undefined}
 */
export const linkAt = (site, port) =>
  site.links.find((link) => {
    const side = sideOf(link, site);
    return portOf(link, side) === port || link.fibres.some(({ ports }) => ports[side] === port);
  });

/** What `NODE` or `NODE:PORT` names. @type {(network: Network, text?: string) => Place | undefined} */
export function placeAt(network, text = "") {
  const [site, port] = nodeAndPort(network, text);
  return site && port !== undefined ? linkAt(site, site.entry.port_names?.[port] ?? Number(port)) : site;
}

/** The same, or the links of `srlg:GROUP`. @type {(network: Network, text: string) => Place[]} */
export function placesAt(network, text) {
  const place = placeAt(network, text);
  const isNamed = (/** @type {number} */ srlg) => [`srlg:${srlg}`, `srlg:${srlgName(network, srlg)}`].includes(text);
  return place ? [place] : network.links.filter((link) => link.srlgs.some(isNamed));
}

/** The name that the server knows it by, which stays the same while others come and go. @param {Place} place */
export const placeName = (place) => ("ends" in place ? `${place.entry.from}:${portOf(place, 0)}` : place.entry.name);

/**
 * A place in the server's spelling. What names no node stays as it is.
 * @type {(network: Network, text: string) => string}
 */
export function spell(network, text) {
  const prefix = network.byName.has(text) ? "" : (text.match(PREFIX)?.[0] ?? "");
  const [site, port] = /^(srlg|key):/.test(text) ? [] : nodeAndPort(network, text.slice(prefix.length));
  return site ? `${prefix}${site.entry.name}${port === undefined ? "" : `:${port}`}` : text;
}

/**
 * Parts a list at its commas, but for those within a name or a set of labels.
 * @type {(network: Network, text: string) => string[]}
 */
export function split(network, text) {
  const srlgs = [...network.srlgNames.values()].map((name) => `srlg:${name}`);
  const isOne = (/** @type {string} */ item) => {
    const [site, port] = nodeAndPort(network, item.replace(PREFIX, ""));
    return (site && !port?.includes(",")) || srlgs.includes(item);
  };
  const [parts, items] = [text.split(","), /** @type {string[]} */ ([])];
  while (parts.length) {
    let count = parts.length;
    while (count > 1 && !isOne(parts.slice(0, count).join().trim())) count--;
    let item = parts.splice(0, count).join().trim();
    while (item.includes("@") && LABELS.test(parts[0] ?? "")) item += `,${parts.shift()?.trim()}`;
    if (item) items.push(item);
  }
  return items;
}

/** @type {(network: Network, kind: string, text: string) => Suggestion[]} */
export function suggest(network, kind, text) {
  const wanted = plain(text);
  /** @type {(all: Suggestion[]) => Suggestion[]} */
  const matching = (all) => all.filter(({ value }) => plain(value).includes(wanted)).slice(0, MOST_SUGGESTIONS);
  if (kind === "mode") {
    return matching(
      network.modes.map((mode) => ({ value: mode.name, note: `${number(mode.gbps)} Gb/s, ${mode.width_ghz} GHz` })),
    );
  }
  if (!wanted) return [];
  if (kind !== "node" && wanted.startsWith("srlg:")) return matching(srlgsOf(network));
  const [site, port] = nodeAndPort(network, text);
  if (site && port !== undefined) return matching(linksOf(site));

  /** @type {((word: string) => boolean)[]} */
  const ranks = [(word) => word === wanted, (word) => word.startsWith(wanted), (word) => word.includes(wanted)];
  const found = ranks.flatMap((fits) => spellings(network).filter(({ words }) => words.some(fits)));
  const best = [...new Set(found)].slice(0, MOST_SUGGESTIONS);
  return best.map(({ site }) => ({ value: site.shortName, note: site.entry.router_id }));
}

/** @param {Site} site */
const linksOf = (site) =>
  site.links.map((link) => {
    const side = sideOf(link, site);
    return {
      value: `${site.shortName}:${portName(site, portOf(link, side))}`,
      note: `to ${link.ends[1 - side].shortName}`,
    };
  });

/** @param {Network} network */
function srlgsOf(network) {
  /** @type {Map<number, number>} */
  const sizes = new Map();
  for (const srlg of network.links.flatMap((link) => link.srlgs)) sizes.set(srlg, (sizes.get(srlg) ?? 0) + 1);
  return [...sizes].map(([srlg, size]) => ({ value: `srlg:${srlgName(network, srlg)}`, note: counted(size, "link") }));
}
