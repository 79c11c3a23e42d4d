// Writes the nodes' names on the map, where they hide the least.

import { colour } from "./dom.js";

/** @typedef {{name: string, x: number, y: number, isNeeded: boolean}} Name */

const CELL = 4;
const HALF_HEIGHT = 7;
const MOST_NAMES = 160;
/** What it costs to cover one cell. A name that is not needed is left out before it covers a node. */
export const COST = { link: 1, path: 4, node: 1000, name: 1e6 };

/** What has been drawn where, in coarse cells. */
export class Clutter {
  /** @param {number} width @param {number} height */
  constructor(width, height) {
    this.width = width;
    this.height = height;
    this.columns = Math.ceil(width / CELL);
    this.costs = new Uint32Array(this.columns * Math.ceil(height / CELL));
  }

  /** @type {(left: number, top: number, right: number, bottom: number) => Generator<number>} */
  *#cells(left, top, right, bottom) {
    for (let row = Math.floor(Math.max(0, top) / CELL); row * CELL < Math.min(this.height, bottom); row++) {
      for (let column = Math.floor(Math.max(0, left) / CELL); column * CELL < Math.min(this.width, right); column++)
        yield row * this.columns + column;
    }
  }

  /** @type {(x: number, y: number, halfWidth: number, halfHeight: number, cost: number) => void} */
  addBox(x, y, halfWidth, halfHeight, cost) {
    for (const cell of this.#cells(x - halfWidth, y - halfHeight, x + halfWidth, y + halfHeight))
      this.costs[cell] = Math.max(this.costs[cell], cost);
  }

  /** @type {(line: number[], cost: number) => void} */
  addLine([x1, y1, x2, y2], cost) {
    // Zoomed far in, a line is millions of pixels long: only its ends can be near a name.
    const length = Math.hypot(x2 - x1, y2 - y1);
    for (let along = 0; along < Math.min(length / 2, this.width); along += CELL) {
      const [dx, dy] = [((x2 - x1) * along) / length, ((y2 - y1) * along) / length];
      this.addBox(x1 + dx, y1 + dy, 1, 1, cost);
      this.addBox(x2 - dx, y2 - dy, 1, 1, cost);
    }
  }

  /** @type {(x: number, y: number, halfWidth: number) => number} */
  costOfName(x, y, halfWidth) {
    if (x < halfWidth + CELL || x > this.width - halfWidth - CELL || y < HALF_HEIGHT || y > this.height - HALF_HEIGHT)
      return Infinity;
    let sum = 0;
    for (const cell of this.#cells(x - halfWidth, y - HALF_HEIGHT, x + halfWidth, y + HALF_HEIGHT))
      sum += this.costs[cell];
    return sum;
  }
}

/**
 * Names as many nodes as fit, in the order given.
 * @type {(context: CanvasRenderingContext2D, clutter: Clutter, names: Name[], gap: number) => void}
 */
export function writeNames(context, clutter, names, gap) {
  const style = { font: "12px system-ui, Arial, sans-serif", textAlign: "center", textBaseline: "middle" };
  Object.assign(context, style, { fillStyle: colour("ink"), strokeStyle: colour("ground"), lineWidth: 3.5 });
  let written = 0;
  for (const { name, x, y, isNeeded } of names) {
    const half = context.measureText(name).width / 2;
    const [aside, above] = [half + gap, HALF_HEIGHT + gap];
    const corners = [-1, 1].flatMap((down) => [1, -1].map((right) => [right * half, down * above]));
    const [best] = [[aside, 0], [-aside, 0], [0, -above], [0, above], ...corners]
      .map(([dx, dy]) => ({ x: x + dx, y: y + dy, cost: clutter.costOfName(x + dx, y + dy, half) }))
      .sort((one, other) => one.cost - other.cost);
    if (best.cost >= (isNeeded ? COST.name : COST.node)) continue;
    context.strokeText(name, best.x, best.y);
    context.fillText(name, best.x, best.y);
    clutter.addBox(best.x, best.y, half + CELL, HALF_HEIGHT, COST.name);
    if (++written === MOST_NAMES) return;
  }
}
