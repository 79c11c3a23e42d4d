// Gives each node a place in the plane: by its position where the TED has them, and else by the shape of the graph.

/** @import { Link, Network, Site } from "../ted/network.js" */

const PIVOTS = 24;
const RELAXATIONS = 80;

/** Links that are lightpaths come and go, and must not move the nodes. @param {Link[]} links */
const ofFibre = (links) => links.filter((link) => !link.lightpath);

/** @param {Network} network */
const shape = ({ sites, links }) =>
  JSON.stringify([
    sites.map(({ entry }) => [entry.name, entry.position]),
    ofFibre(links).map(({ entry }) => [entry.from, entry.to]),
  ]);

/** @type {(network: Network, before?: Network) => void} */
export function layOut(network, before) {
  const located = network.sites.filter((site) => site.entry.position);
  if (before && shape(before) === shape(network)) {
    before.sites.forEach(({ x, y }, index) => Object.assign(network.sites[index], { x, y }));
    network.wrap = before.wrap;
  } else if (located.length * 2 > network.sites.length) {
    network.wrap = project(located);
    placeAmongNeighbours(network.sites, new Set(located));
  } else {
    scaleByHops(network.sites);
    relax(network.sites, ofFibre(network.links));
  }
}

/**
 * An equirectangular map, true to scale at the mean latitude. It gives the width of the globe.
 * @param {Site[]} sites
 */
function project(sites) {
  const latitude = sites.reduce((sum, site) => sum + (site.entry.position?.[1] ?? 0), 0) / sites.length;
  const squeeze = Math.max(0.3, Math.cos((latitude * Math.PI) / 180));
  for (const site of sites) {
    const [east, north] = site.entry.position ?? [0, 0];
    [site.x, site.y] = [east * squeeze, -north];
  }
  return 360 * squeeze;
}

/** @param {Site} site */
const neighbours = (site) => ofFibre(site.links).map(({ ends }) => (ends[0] === site ? ends[1] : ends[0]));

/** @type {(values: number[]) => number} */
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** @type {(sites: Site[], placed: Set<Site>) => void} */
function placeAmongNeighbours(sites, placed) {
  const [anchor] = placed;
  const step = Math.max(0.01, mean([...placed].map((site) => Math.hypot(site.x - anchor.x, site.y - anchor.y))) / 40);
  /** @type {(site: Site, around: Site[]) => void} */
  const place = (site, around) => {
    site.x = mean(around.map(({ x }) => x)) + step * Math.cos(site.index * 2.4);
    site.y = mean(around.map(({ y }) => y)) + step * Math.sin(site.index * 2.4);
    placed.add(site);
  };
  // A set goes on to the members that are added while it is walked.
  for (const site of placed) {
    for (const next of neighbours(site)) {
      if (!placed.has(next))
        place(
          next,
          neighbours(next).filter((other) => placed.has(other)),
        );
    }
  }
  for (const site of sites) if (!placed.has(site)) place(site, [anchor]);
}

/** @type {(sites: Site[], start: Site) => number[]} */
function hopsFrom(sites, start) {
  const hops = new Map([[start, 0]]);
  let farthest = 0;
  for (const [site, count] of hops) {
    farthest = count;
    for (const next of neighbours(site)) if (!hops.has(next)) hops.set(next, count + 1);
  }
  return sites.map((site) => hops.get(site) ?? farthest + 2);
}

/**
 * Pivot MDS (Brandes and Pich, 2006): the two main axes of the hop counts to a few far-flung nodes.
 * @param {Site[]} sites
 */
function scaleByHops(sites) {
  let nearest = sites.map(() => Infinity);
  const squares = sites.slice(0, PIVOTS).map(() => {
    const pivot = nearest.reduce((best, hops, index) => (hops > nearest[best] ? index : best), 0);
    const hops = hopsFrom(sites, sites[pivot]);
    nearest = nearest.map((least, index) => Math.min(least, hops[index]));
    return hops.map((count) => count * count);
  });
  const siteMeans = sites.map((_, index) => mean(squares.map((column) => column[index])));
  const overall = mean(siteMeans);
  const columns = squares.map((column) => {
    const own = mean(column);
    return column.map((value, index) => value - own - siteMeans[index] + overall);
  });
  /** @type {(one: number[], other: number[]) => number} */
  const dot = (one, other) => one.reduce((sum, value, index) => sum + value * other[index], 0);
  const products = columns.map((one) => columns.map((other) => dot(one, other)));
  /** @param {number[]} known an axis to stay at right angles to */
  const mainAxis = (known) => {
    let axis = columns.map((_, index) => Math.sin(index + 1));
    for (let round = 0; round < 100; round++) {
      const next = products.map((product) => dot(product, axis));
      const along = dot(next, known);
      const rest = next.map((value, index) => value - along * known[index]);
      axis = rest.map((value) => value / (Math.hypot(...rest) || 1));
    }
    return axis;
  };
  const first = mainAxis(columns.map(() => 0));
  const second = mainAxis(first);
  for (const site of sites) {
    const centred = columns.map((column) => column[site.index]);
    [site.x, site.y] = [dot(centred, first), dot(centred, second)];
  }
}

/**
 * Pulls links towards length one, and pushes apart the nodes that are closer than that.
 * @type {(sites: Site[], links: Link[]) => void}
 */
function relax(sites, links) {
  const unit = mean(links.map(({ ends: [one, other] }) => Math.hypot(one.x - other.x, one.y - other.y))) || 1;
  for (const site of sites) {
    site.x = site.x / unit + 0.1 * Math.cos(site.index * 2.4);
    site.y = site.y / unit + 0.1 * Math.sin(site.index * 2.4);
  }
  /** @type {(one: Site, other: Site, strength: number, onlyApart: boolean) => void} */
  const spring = (one, other, strength, onlyApart) => {
    const [dx, dy] = [other.x - one.x, other.y - one.y];
    const length = Math.hypot(dx, dy) || 1;
    const move = onlyApart && length > 1 ? 0 : (strength * (length - 1)) / length;
    [one.x, one.y, other.x, other.y] = [one.x + move * dx, one.y + move * dy, other.x - move * dx, other.y - move * dy];
  };
  for (let round = 0; round < RELAXATIONS; round++) {
    for (const { ends } of links) spring(ends[0], ends[1], 0.03, false);
    const sorted = [...sites].sort((one, other) => one.x - other.x);
    sorted.forEach((site, index) => {
      for (let next = index + 1; next < Math.min(sorted.length, index + 200) && sorted[next].x - site.x < 1; next++) {
        if (Math.abs(sorted[next].y - site.y) < 1) spring(site, sorted[next], 0.1, true);
      }
    });
  }
}
