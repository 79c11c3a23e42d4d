// What the server says of paths, and where that is in the network.

import { linkAt, sideOf } from "./places.js";

/**
 * @import { Fibre, Link, Network } from "./network.js"
 * @import { Label } from "./spectrum.js"
 * @typedef {{node: string, port?: number, matrix?: number}} End
 * @typedef {{from: End, to: End, fibre?: string, fibre_name?: string, label?: Label, upstream_label?: Label,
 *   converter?: number, upstream_converter?: number, regenerator?: boolean, lightpath?: string,
 *   new_lightpath?: number}} Hop
 * @typedef {{from: string, to: string, gsnr_db?: number, required_db: number}} Section
 * @typedef {{from: End, to: End, bidirectional: boolean, layer?: string, cost?: number, length_km?: number,
 *   gbps?: number, mode?: string, signal?: Section[], hops: Hop[], budget_exhausted?: boolean,
 *   warnings?: string[]}} Path
 * @typedef {{from: End, to: End, message: string, node?: string, link?: Hop, srlg?: number}} NoPath
 * @typedef {{name: string, state: string, why?: string, paths: Path[], link?: Hop}} Lightpath
 */

/**
 * A hop is found by its port, since the position of its link may have changed since the answer.
 * @type {(network: Network, hop: Hop) => {link: Link, side: 0 | 1, fibre?: Fibre} | undefined}
 */
export function locate(network, hop) {
  const site = network.byName.get(hop.from.node);
  const link = site && linkAt(site, hop.from.port);
  if (!link) return undefined;
  const side = sideOf(link, site);
  const isTaken = (/** @type {Fibre} */ { ports, addresses }) => (addresses[side] ?? String(ports[side])) === hop.fibre;
  return { link, side, fibre: link.entry.components ? link.fibres.find(isTaken) : link.fibres[0] };
}

/** @type {(network: Network, hops: Hop[]) => Link[]} */
export const linksOf = (network, hops) => hops.flatMap((hop) => locate(network, hop)?.link ?? []);

/** @param {Hop} hop */
export const converts = (hop) => (hop.converter ?? hop.upstream_converter) !== undefined;

/** A node's name as the map shows it. @type {(network: Network, name: string) => string} */
export const short = (network, name) => network.byName.get(name)?.shortName ?? name;
