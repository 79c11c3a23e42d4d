// What the colours of the links stand for.

import { percent } from "../words.js";

/**
 * @import { Link, Network } from "../ted/network.js"
 * @typedef {{shades: Link[][], unknown: Link[], down: Link[], degraded: Link[], range: string[]}} Shading
 *   `shades` go from best to worst, and `range` names both
 */

const SHADES = 10;
/** Links that are nearly alike must not look like the best and the worst there could be. */
const LEAST_SPAN_DB = 6;

/**
 * Links that are lightpaths are left out: the map shows the fibre.
 * @type {(network: Network, measure: string) => Shading}
 */
export function shade(network, measure) {
  const links = network.links.filter((link) => !link.lightpath);
  const { badness, range } = measure === "noise" ? byNoise(links) : byShare(measure);
  /** @type {Shading} */
  const shading = {
    shades: Array.from({ length: SHADES + 1 }, () => []),
    unknown: [],
    down: [],
    degraded: links.filter((link) => link.state === "degraded"),
    range,
  };
  for (const link of links) {
    const group = link.state === "down" ? shading.down : shading.shades[Math.round(badness(link) * SHADES)];
    (group ?? shading.unknown).push(link);
  }
  return shading;
}

/** @param {string} measure */
const byShare = (measure) => ({
  badness: (/** @type {Link} */ link) => (measure === "fragmentation" ? link.fragmentation : link.use) ?? NaN,
  range: [percent(0), percent(1)],
});

/** @param {Link[]} links */
function byNoise(links) {
  const known = links.flatMap((link) => link.gsnr ?? []);
  const best = Math.ceil(known.reduce((most, db) => Math.max(most, db), -Infinity));
  const worst = Math.floor(known.reduce((least, db) => Math.min(least, db), best - LEAST_SPAN_DB));
  return {
    badness: (/** @type {Link} */ link) => (best - (link.gsnr ?? NaN)) / (best - worst),
    range: known.length ? [`GSNR ${best} dB`, `${worst} dB`] : [],
  };
}
