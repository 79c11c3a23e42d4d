// A strip that shows what is lit on one direction of a fibre.

import { element } from "./dom.js";
import { size } from "./network.js";

/** @import { Link, Run, Way } from "./network.js" */

const SVG = "http://www.w3.org/2000/svg";

/** @type {(link: Link, way: Way, chosen?: Run) => Element} */
export function strip(link, way, chosen) {
  if (!way.up) return element("small", "problem", "Down");
  if (!link.band.length) return element("small", "", "No grid");
  const [first, last] = [Math.min(...link.band.flat()), Math.max(...link.band.flat())];
  const svg = document.createElementNS(SVG, "svg");
  const attributes = {
    class: "strip",
    viewBox: `${first} 0 ${last - first + 1} 1`,
    preserveAspectRatio: "none",
    role: "img",
  };
  for (const [name, value] of Object.entries({ ...attributes, "aria-label": freeShare(link, way) }))
    svg.setAttribute(name, value);
  /** @type {(name: string, runs: Run[]) => void} */
  const layer = (name, runs) => {
    const path = svg.appendChild(document.createElementNS(SVG, "path"));
    path.setAttribute("class", name);
    path.setAttribute("d", runs.map(([low, high]) => `M${low} 0H${high + 1}V1H${low}Z`).join(""));
  };
  layer("lit", link.band);
  layer("free", way.free);
  if (chosen) layer("chosen", [chosen]);
  return svg;
}

/** @type {(link: Link, way: Way) => string} */
export function freeShare(link, way) {
  return link.band.length && way.up ? `${size(way.free)} of ${size(link.band)} free` : "";
}

/** @param {Link} link */
export function gridName({ grid, band }) {
  const span = band.map(([low, high]) => `${low}..${high}`).join(", ");
  /** @type {Record<string, string>} */
  const names = {
    dwdm: `DWDM ${grid.spacing_ghz} GHz, ${span}`,
    cwdm: `CWDM, ${span}`,
    flexi: `Flexi, slices ${span}`,
  };
  return names[grid.type] ?? "None (grey or packet)";
}
