// Sets of labels, and what they are in frequency.

import { number } from "../words.js";

/**
 * @typedef {number | number[] | string} SetSpec as a TED file writes a set
 * @typedef {[number, number]} Run of labels, inclusive
 * @typedef {{type: string, spacing_ghz?: number, labels?: SetSpec}} Grid
 * @typedef {{grid: string, n: number, m?: number, thz: number, nm: number, width_ghz?: number}} Label
 */

const ANCHOR_THZ = 193.1;
const SLICE_GHZ = 6.25;
const THZ = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 5 });

/** @param {Run[]} set */
const sorted = (set) => set.sort((one, other) => one[0] - other[0]);

/** @param {SetSpec} set @returns {Run[]} in order, with neighbours joined */
export function runs(set) {
  /** @type {Run[]} */
  const parts = String(set)
    .split(",")
    .filter(Boolean)
    .map((part) => [parseInt(part), Number(part.slice(part.lastIndexOf(".") + 1))]);
  /** @type {Run[]} */
  const joined = [];
  for (const run of sorted(parts)) {
    const last = joined.at(-1);
    if (last && run[0] <= last[1] + 1) last[1] = Math.max(last[1], run[1]);
    else joined.push(run);
  }
  return joined;
}

/** @type {(run: Run, other: Run) => boolean} */
export const overlap = ([low, high], [start, end]) => end >= low && start <= high;

/** @type {(all: Run[], taken: Run[]) => Run[]} */
export function without(all, taken) {
  /** @type {Run[]} */
  const left = [];
  for (const part of all) {
    let next = part[0];
    for (const run of taken) {
      if (!overlap(part, run)) continue;
      if (run[0] > next) left.push([next, run[0] - 1]);
      next = run[1] + 1;
    }
    if (next <= part[1]) left.push([next, part[1]]);
  }
  return left;
}

/** @param {Run[]} set */
export const size = (set) => set.reduce((count, run) => count + run[1] - run[0] + 1, 0);

/**
 * The labels in the widest gap of each part of a band, such as C and L.
 * @type {(band: Run[], free: Run[]) => number}
 */
export const inWidestGaps = (band, free) =>
  band.reduce(
    (sum, part) => sum + free.reduce((most, run) => (overlap(part, run) ? Math.max(most, size([run])) : most), 0),
    0,
  );

/** The width of one label. @param {Grid} grid */
export const labelGhz = (grid) => grid.spacing_ghz ?? SLICE_GHZ;

/** @param {Grid} grid */
export const unitOf = (grid) => (grid.type === "cwdm" ? "nm" : "THz");

/** Where a label starts, in the grid's unit. @type {(grid: Grid, label: number) => number} */
export function edgeOf(grid, label) {
  if (grid.type === "cwdm") return 1471 + 20 * (label - 0.5);
  return ANCHOR_THZ + ((grid.type === "flexi" ? label : label - 0.5) * labelGhz(grid)) / 1000;
}

/**
 * Slices by their outer edges, and channels by their centres, as a TED file has them.
 * @type {(grid: Grid, run: Run) => string}
 */
export function spanText(grid, [low, high]) {
  const ends = grid.type === "flexi" ? [low, high + 1] : [...new Set([low + 0.5, high + 0.5])];
  const write = (/** @type {number} */ at) => (grid.type === "cwdm" ? edgeOf(grid, at) : THZ.format(edgeOf(grid, at)));
  return `${ends.map(write).join("–")} ${unitOf(grid)}`;
}

/** @type {(grid: Grid, run: Run) => string} */
export function sizeText(grid, [low, high]) {
  if (grid.type === "flexi") return `${number((high - low + 1) * SLICE_GHZ)} GHz`;
  return low === high ? `ch ${low}` : `ch ${low}..${high}`;
}

/** @type {(label: Label) => Run} */
export const runOf = ({ n, m }) => (m ? [n - m, n + m - 1] : [n, n]);

/** @param {Label} label */
export function labelText({ grid, n, thz, nm, width_ghz: width }) {
  if (grid === "cwdm") return `ch ${n} · ${nm} nm`;
  return grid === "flexi" ? `${THZ.format(thz)} THz · ${width} GHz` : `ch ${n} · ${THZ.format(thz)} THz`;
}
