// Writes the nodes' names on the map, where they hide the least.

import { colour } from "../dom.js";

/**
 * @typedef {{text: string, x: number, y: number, gap: number, isNeeded: boolean}} Name it stands `gap` from its node
 */

const CELL = 4;
const HALF_HEIGHT = 7;
const MOST_NAMES = 160;
const APART = 30;
const LONGEST_NAME = 32;
/** What it costs to cover one cell. A name that is not needed is left out before it covers a node. */
export const COST = { link: 1, dot: 2, path: 8, node: 1000, name: 1e6 };

/** What has been drawn where, in coarse cells. */
export class Clutter {
  /** @param {number} width @param {number} height */
  constructor(width, height) {
    this.width = width;
    this.height = height;
    this.columns = Math.ceil(width / CELL);
    this.costs = new Uint32Array(this.columns * Math.ceil(height / CELL));
  }

  /** @type {(x: number, y: number, halfWidth: number, halfHeight: number, visit: (cell: number) => void) => void} */
  #each(x, y, halfWidth, halfHeight, visit) {
    const [left, right] = [Math.floor(Math.max(0, x - halfWidth) / CELL), Math.min(this.width, x + halfWidth) / CELL];
    const bottom = Math.min(this.height, y + halfHeight) / CELL;
    for (let row = Math.floor(Math.max(0, y - halfHeight) / CELL); row < bottom; row++) {
      for (let column = left; column < right; column++) visit(row * this.columns + column);
    }
  }

  /** @type {(x: number, y: number, halfWidth: number, halfHeight: number, cost: number) => void} */
  addBox(x, y, halfWidth, halfHeight, cost) {
    this.#each(x, y, halfWidth, halfHeight, (cell) => (this.costs[cell] = Math.max(this.costs[cell], cost)));
  }

  /** @type {(line: number[], cost: number) => void} */
  addLine([x1, y1, x2, y2], cost) {
    const step = CELL / Math.hypot(x2 - x1, y2 - y1);
    for (let along = 0; along < 1; along += step)
      this.addBox(x1 + (x2 - x1) * along, y1 + (y2 - y1) * along, 1, 1, cost);
  }

  /** @type {(x: number, y: number, halfWidth: number, halfHeight: number) => number} */
  costOf(x, y, halfWidth, halfHeight) {
    if (x < halfWidth || x > this.width - halfWidth || y < halfHeight || y > this.height - halfHeight) return Infinity;
    let sum = 0;
    this.#each(x, y, halfWidth, halfHeight, (cell) => (sum += this.costs[cell]));
    return sum;
  }
}

/**
 * Names as many nodes as fit, in the order given. On a crowded map the names keep apart, so that it stays visible.
 * @type {(context: CanvasRenderingContext2D, clutter: Clutter, names: Name[], isCrowded: boolean) => void}
 */
export function writeNames(context, clutter, names, isCrowded) {
  const font = "12px system-ui, Arial, sans-serif";
  Object.assign(context, { font, fillStyle: colour("ink"), strokeStyle: colour("ground"), lineWidth: 3.5 });
  /** Where names are written, and the room that they keep. */
  const taken = new Clutter(clutter.width, clutter.height);
  let written = 0;
  for (const name of names) {
    if (isCrowded && !name.isNeeded && taken.costOf(name.x, name.y, 1, 1)) continue;
    const text = name.text.length > LONGEST_NAME ? `${name.text.slice(0, LONGEST_NAME - 1)}…` : name.text;
    const half = context.measureText(text).width / 2;
    const best = bestSpot(clutter, name, half, isCrowded ? [] : names);
    if (best.cost >= (name.isNeeded ? COST.name : COST.node)) continue;
    context.strokeText(text, best.x, best.y);
    context.fillText(text, best.x, best.y);
    clutter.addBox(best.x, best.y, half + 1, HALF_HEIGHT - 1, COST.name);
    taken.addBox(best.x, best.y, half + APART, HALF_HEIGHT + APART, 1);
    if (++written === MOST_NAMES) return;
  }
}

/**
 * A name that is nearer to one of `rivals` than to its own node would be read as theirs.
 * @type {(clutter: Clutter, name: Name, half: number, rivals: Name[]) => {x: number, y: number, cost: number}}
 */
function bestSpot(clutter, name, half, rivals) {
  const [aside, above] = [half + name.gap, HALF_HEIGHT + name.gap];
  const corners = [-1, 1].flatMap((down) => [1, -1].map((right) => [right * half, down * above]));
  const spots = [[aside, 0], [-aside, 0], [0, -above], [0, above], ...corners].map(([dx, dy]) => {
    const [x, y] = [name.x + dx, name.y + dy];
    const misleads = rivals.some(
      (other) => other !== name && Math.abs(other.x - x) < aside - 1 && Math.abs(other.y - y) < above - 1,
    );
    return { x, y, cost: clutter.costOf(x, y, half + 1, HALF_HEIGHT - 1) + (misleads ? COST.node : 0) };
  });
  return spots.reduce((least, spot) => (spot.cost < least.cost ? spot : least));
}
