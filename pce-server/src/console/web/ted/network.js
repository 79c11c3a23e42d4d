// The TED as the console needs it, from what `GET /v1/ted/lit` gives.

import { inWidestGaps, runs, size, without } from "./spectrum.js";

/**
 * @import { Grid, Run, SetSpec } from "./spectrum.js"
 * @typedef {{gsnr_db?: number, loss_db?: number, tables?: Record<string, number | (number | null)[]>}} Noise
 * @typedef {{up?: boolean, used?: SetSpec, available?: SetSpec, available_counts?: Record<string, number>,
 *   noise?: Noise | null, srlgs?: number[], te_metric?: number, length_km?: number | null,
 *   unreserved_gbps?: number | number[] | null}} WayEntry
 * @typedef {WayEntry & {from_port: number, to_port: number, from_address?: string, to_address?: string,
 *   reverse?: WayEntry}} FibreEntry
 * @typedef {FibreEntry & {from: string, to: string, grid?: Grid, one_way?: boolean,
 *   components?: FibreEntry[]}} LinkEntry
 * @typedef {{count: number, used?: number, cost?: number, regenerator?: boolean, in_ports?: SetSpec,
 *   out_ports?: SetSpec, in_labels?: SetSpec, out_labels?: SetSpec}} PoolEntry
 * @typedef {{id: number, switched?: boolean, pairs: {in: SetSpec, out: SetSpec, both_ways?: boolean}[]}} MatrixEntry
 * @typedef {{name: string, router_id: string, aliases?: string[], position?: [number, number],
 *   matrices?: MatrixEntry[], restrictions?: Record<string, unknown>[], converters?: PoolEntry[],
 *   port_names?: Record<string, number>}} NodeEntry
 * @typedef {{name: string, gbps: number, width_ghz: number}} Mode
 * @typedef {{grid: Grid, nodes: NodeEntry[], links: LinkEntry[], modes?: Mode[],
 *   srlg_names?: Record<string, number>}} Ted
 */

/**
 * One direction of a fibre. The summary of a bundle has `counts`: on how many fibres labels are free.
 * @typedef {{up: boolean, free: Run[], counts?: {run: Run, fibres: number}[]}} Way
 */
/**
 * Its ways are forward, and back unless the link is one-way.
 * @typedef {{ports: number[], addresses: (string | undefined)[], ways: Way[]}} Fibre
 */
/**
 * A node.
 * @typedef {{entry: NodeEntry, shortName: string, index: number, links: Link[], x: number, y: number}} Site
 */
/**
 * @typedef {object} Link
 * @property {LinkEntry} entry
 * @property {[Site, Site]} ends
 * @property {Grid} grid
 * @property {Run[]} band
 * @property {Fibre[]} fibres
 * @property {"up" | "degraded" | "down"} state
 * @property {number[]} srlgs
 * @property {number} rank how many earlier links of fibre join the same nodes
 * @property {string} [lightpath] the one that is this link
 * @property {number} [use] the share that is lit
 * @property {number} [fragmentation] the share of what is free that lies outside the widest gap
 * @property {number} [gsnr] the lowest, of any channel and mode
 */
/**
 * @typedef {Site | Link} Place
 * @typedef {{sites: Site[], links: Link[], byName: Map<string, Site>, srlgNames: Map<number, string>, modes: Mode[],
 *   lightpaths: Record<string, number>, wrap: number}} Network
 */

/** @type {(lit: {ted: Ted, advertised: string[], lightpaths: Record<string, number>}) => Network} */
export function readNetwork({ ted, advertised, lightpaths }) {
  const skipped = sharedWord(ted.nodes.map(({ name }) => name)).length;
  /** @type {Site[]} */
  const sites = ted.nodes.map((entry, index) => ({
    entry,
    shortName: entry.name.slice(skipped),
    index,
    links: [],
    x: 0,
    y: 0,
  }));
  const byName = new Map(sites.map((site) => [site.entry.name, site]));
  /** @type {Map<number, number>} */
  const parallel = new Map();
  const links = ted.links.map((entry, index) => {
    const ends = /** @type {[Site, Site]} */ ([byName.get(entry.from), byName.get(entry.to)]);
    const pair = Math.min(ends[0].index, ends[1].index) * sites.length + Math.max(ends[0].index, ends[1].index);
    const link = readLink(entry, ends, entry.grid ?? ted.grid, parallel.get(pair) ?? 0);
    link.lightpath = advertised[index - ted.links.length + advertised.length];
    if (!link.lightpath) parallel.set(pair, link.rank + 1);
    for (const end of ends) end.links.push(link);
    return link;
  });
  const srlgNames = new Map(Object.entries(ted.srlg_names ?? {}).map(([name, srlg]) => [srlg, name]));
  return { sites, links, byName, srlgNames, modes: ted.modes ?? [], lightpaths, wrap: Infinity };
}

/** A word that every name starts with, such as GNPy's "roadm ", only takes up room. @param {string[]} names */
function sharedWord(names) {
  const word = names[0]?.match(/^\S+ /)?.[0] ?? "";
  return names.every((name) => name.startsWith(word) && /^\p{L}{2}/u.test(name.slice(word.length))) ? word : "";
}

/**
 * Each measure is that of the worse direction, as in the metrics.
 * @type {(entry: LinkEntry, ends: [Site, Site], grid: Grid, rank: number) => Link}
 */
function readLink(entry, ends, grid, rank) {
  const band = runs(grid.labels ?? []);
  const fibres = (entry.components ?? [entry]).map((fibre) => readFibre(entry, fibre, band));
  const working = [0, 1].map((back) => fibres.map(({ ways }) => ways[back]).filter((way) => way?.up));
  const up = working[0].length + working[1].length;
  const state = up === fibres.length * (entry.one_way ? 1 : 2) ? "up" : up ? "degraded" : "down";
  const srlgs = [...new Set([...(entry.srlgs ?? []), ...(entry.reverse?.srlgs ?? [])])];
  /** @type {Link} */
  const link = { entry, ends, grid, band, fibres, state, srlgs, rank, gsnr: lowestGsnr(entry) };
  for (const ways of working.filter((ways) => ways.length && band.length)) {
    const free = ways.reduce((sum, way) => sum + size(way.free), 0);
    const whole = ways.reduce((sum, way) => sum + inWidestGaps(band, way.free), 0);
    link.use = Math.max(link.use ?? 0, 1 - free / (ways.length * size(band)));
    link.fragmentation = Math.max(link.fragmentation ?? 0, free && 1 - whole / free);
  }
  return link;
}

/** @type {(link: LinkEntry, fibre: FibreEntry, band: Run[]) => Fibre} */
function readFibre(link, fibre, band) {
  const forward = { free: band, ...readLabels(fibre, band), up: (link.up ?? true) && (fibre.up ?? true) };
  const upBack = (/** @type {FibreEntry} */ entry) => entry.reverse?.up ?? entry.up ?? true;
  const back = { ...(readLabels(fibre.reverse ?? {}, band) ?? forward), up: upBack(link) && upBack(fibre) };
  return {
    ports: [fibre.from_port, fibre.to_port],
    addresses: [fibre.from_address, fibre.to_address],
    ways: link.one_way ? [forward] : [forward, back],
  };
}

/** @type {(entry: WayEntry, band: Run[]) => Omit<Way, "up"> | undefined} */
function readLabels({ used, available, available_counts: summary }, band) {
  if (summary) {
    const sets = Object.keys(summary).filter((labels) => summary[labels]);
    const counts = sets.flatMap((labels) => runs(labels).map((run) => ({ run, fibres: summary[labels] })));
    return { free: runs(sets.join()), counts };
  }
  if (available !== undefined) return { free: runs(available) };
  return used === undefined ? undefined : { free: without(band, runs(used)) };
}

/** It is unknown if either direction has no figure. @param {LinkEntry} entry */
function lowestGsnr({ noise, reverse }) {
  const lowest = (reverse?.noise === undefined ? [noise] : [noise, reverse.noise]).map((way) => {
    const figures = [way?.gsnr_db, ...Object.values(way?.tables ?? {})].flat().filter((db) => typeof db === "number");
    return figures.length ? figures.reduce((least, db) => Math.min(least, db)) - (way?.loss_db ?? 0) : NaN;
  });
  return lowest.some(Number.isNaN) ? undefined : Math.min(...lowest);
}
