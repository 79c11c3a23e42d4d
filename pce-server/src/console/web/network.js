// The TED as the console needs it, from the document that `GET /v1/ted` gives.

/**
 * @typedef {number | number[] | string} SetSpec
 * @typedef {[number, number]} Run inclusive
 * @typedef {{type: string, spacing_ghz?: number, labels?: SetSpec}} Grid
 * @typedef {{up?: boolean, used?: SetSpec, available?: SetSpec, available_counts?: Record<string, number>}} Stock
 * @typedef {Stock & {from_port: number, to_port: number, reverse?: Stock}} FibreEntry
 * @typedef {FibreEntry & {from: string, to: string, grid?: Grid, one_way?: boolean, components?: FibreEntry[],
 *   te_metric?: number, length_km?: number, srlgs?: number[]}} LinkEntry
 * @typedef {{count: number, used?: number, cost?: number, regenerator?: boolean, in_ports?: SetSpec,
 *   out_ports?: SetSpec, in_labels?: SetSpec, out_labels?: SetSpec}} PoolEntry
 * @typedef {{id: number, switched?: boolean, pairs: {in: SetSpec, out: SetSpec, both_ways?: boolean}[]}} MatrixEntry
 * @typedef {{name: string, router_id: string, position?: [number, number], matrices?: MatrixEntry[],
 *   restrictions?: Record<string, unknown>[], converters?: PoolEntry[],
 *   port_names?: Record<string, number>}} NodeEntry
 *
 * @typedef {{up: boolean, free: Run[]}} Way one direction of a fibre
 * @typedef {{ports: [number, number], ways: Way[]}} Fibre its ways are forward, and back unless the link is one-way
 * @typedef {{entry: NodeEntry, shortName: string, index: number, links: Link[], x: number, y: number}} Site a node
 * @typedef {{entry: LinkEntry, ends: [Site, Site], grid: Grid, band: Run[], fibres: Fibre[], up: boolean,
 *   use: number, rank: number, risks?: string}} Link `use` is the share lit; `rank` counts earlier links between the
 *   same nodes; `risks` lists its SRLGs
 * @typedef {{sites: Site[], links: Link[], byName: Map<string, Site>, wrap: number}} Network
 */

/**
 * @param {{grid: Grid, nodes: NodeEntry[], links: LinkEntry[], srlg_names?: Record<string, number>}} ted
 * @returns {Network}
 */
export function readNetwork(ted) {
  const srlgNames = new Map(Object.entries(ted.srlg_names ?? {}).map(([name, srlg]) => [srlg, name]));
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
  const links = ted.links.map((entry) => {
    const ends = /** @type {[Site, Site]} */ ([byName.get(entry.from), byName.get(entry.to)]);
    const grid = entry.grid ?? ted.grid;
    const band = runs(grid.labels ?? []);
    const fibres = (entry.components ?? [entry]).map((fibre) => readFibre(entry, fibre, band));
    const working = fibres.flatMap((fibre) => fibre.ways).filter((way) => way.up);
    const capacity = working.length * size(band);
    const use = capacity && 1 - working.reduce((free, way) => free + size(way.free), 0) / capacity;
    const rank = ends[0].links.filter((other) => other.ends.includes(ends[1])).length;
    const risks = entry.srlgs?.map((srlg) => srlgNames.get(srlg) ?? srlg).join(", ");
    const link = { entry, ends, grid, band, fibres, up: working.length > 0, use, rank, risks };
    for (const end of ends) end.links.push(link);
    return link;
  });
  return { sites, links, byName, wrap: Infinity };
}

/** A word that every name starts with, such as GNPy's "roadm ", only takes up room. @param {string[]} names */
function sharedWord(names) {
  const word = names[0]?.match(/^\S+ /)?.[0] ?? "";
  return names.every((name) => name.startsWith(word) && /^\p{L}{2}/u.test(name.slice(word.length))) ? word : "";
}

/** @type {(link: LinkEntry, fibre: FibreEntry, band: Run[]) => Fibre} */
function readFibre(link, fibre, band) {
  const forward = { up: (link.up ?? true) && (fibre.up ?? true), free: freeRuns(fibre, band) ?? band };
  const upBack = (/** @type {FibreEntry} */ entry) => entry.reverse?.up ?? entry.up ?? true;
  const back = { up: upBack(link) && upBack(fibre), free: freeRuns(fibre.reverse ?? {}, band) ?? forward.free };
  return { ports: [fibre.from_port, fibre.to_port], ways: link.one_way ? [forward] : [forward, back] };
}

/** @type {(stock: Stock, band: Run[]) => Run[] | undefined} */
function freeRuns({ used, available, available_counts: counts }, band) {
  if (counts) return Object.keys(counts).flatMap((labels) => (counts[labels] ? runs(labels) : []));
  if (available !== undefined) return runs(available);
  return used === undefined ? undefined : without(band, runs(used));
}

/** @param {SetSpec} set @returns {Run[]} */
function runs(set) {
  const parts = String(set).split(",").filter(Boolean);
  return parts.map((part) => {
    const [low, high = low] = part.split("..").map(Number);
    return [low, high];
  });
}

/** @type {(all: Run[], taken: Run[]) => Run[]} */
function without(all, taken) {
  /** @type {Run[]} */
  const left = [];
  taken.sort((one, other) => one[0] - other[0]);
  for (const [low, high] of all) {
    let next = low;
    for (const [start, end] of taken.filter(([start, end]) => end >= low && start <= high)) {
      if (start > next) left.push([next, start - 1]);
      next = end + 1;
    }
    if (next <= high) left.push([next, high]);
  }
  return left;
}

/** @param {Run[]} set */
export const size = (set) => set.reduce((count, [low, high]) => count + high - low + 1, 0);

/** A name that stays the same while links come and go. @param {Link} link */
export const linkKey = (link) => `${link.entry.from}:${link.entry.from_port}`;
