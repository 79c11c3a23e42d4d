// Which part of the network the map shows, and where on the screen.

/**
 * @import { Link, Network, Site } from "../ted/network.js"
 * @typedef {[number, number, number, number]} Segment
 */

const MARGIN = 60;
/** So many pixels of the network's extent stay on the screen. */
const WITHIN_REACH = 50;
const PARALLEL_GAP = 6;
const ZOOM = { least: 0.5, enough: 4, most: 4096 };

/** @type {(value: number, low: number, high: number) => number} */
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/** The middle and the size of the box round some nodes. @param {Site[]} sites */
function extent(sites) {
  const [[x, width], [y, height]] = /** @type {const} */ (["x", "y"]).map((axis) => {
    const low = sites.reduce((least, site) => Math.min(least, site[axis]), Infinity);
    const high = sites.reduce((most, site) => Math.max(most, site[axis]), -Infinity);
    return sites.length ? [(low + high) / 2, high - low] : [0, 0];
  });
  return { x, y, width, height };
}

export class Camera {
  width = 0;
  height = 0;
  /**
   * The point in the middle, and the scale as a multiple of that which fits. None while it fits.
   * @type {number[] | undefined}
   */
  #at;
  #whole = extent([]);
  #shortestLink = Infinity;
  #wrap = Infinity;
  // The same in pixels: where the origin is, and the size of one unit.
  #left = 0;
  #top = 0;
  #scale = 1;

  /** @param {Network} network */
  frame({ sites, links, wrap }) {
    const length = (/** @type {Link} */ { ends: [one, other] }) => Math.hypot(one.x - other.x, one.y - other.y);
    this.#shortestLink = links.reduce((least, link) => Math.min(least, length(link) || least), Infinity);
    [this.#whole, this.#wrap] = [extent(sites), wrap];
    this.#aim(this.#at);
  }

  /** @type {(width: number, height: number) => void} */
  resize(width, height) {
    [this.width, this.height] = [width, height];
    this.#aim(this.#at);
  }

  /** As the address has it. It does not depend on the size of the window. */
  get text() {
    return this.#at?.map((value) => Number(value.toPrecision(7))).join() ?? "";
  }

  set text(text) {
    const at = text.split(",").map(Number);
    this.#aim(at.length === 3 && at.every(Number.isFinite) ? at : undefined);
  }

  /** @type {(dx: number, dy: number) => void} */
  pan(dx, dy) {
    this.#hold([this.width / 2, this.height / 2], [this.width / 2 + dx, this.height / 2 + dy], 1);
  }

  /** The point at x and y stays where it is. @param {number} factor */
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    this.#hold([x, y], [x, y], factor);
  }

  /**
   * Brings some nodes into view, unless they are easy to see as it is.
   * @type {(sites: Site[], closest: number) => void}
   */
  reveal(sites, closest) {
    if (!sites.length) return;
    const box = extent(sites);
    const zoom = Math.min(closest, (0.85 * this.#scaleFor(box)) / this.#fitting);
    const isLargeEnough = (this.#at?.[2] ?? 1) * 2 >= zoom;
    if (isLargeEnough && sites.every((site) => this.shows(site, MARGIN / 3))) return;
    this.#aim(zoom > 1 ? [box.x, box.y, zoom] : undefined);
  }

  /** @type {(site: Site) => [number, number]} */
  onScreen(site) {
    return [this.#left + site.x * this.#scale, this.#top + site.y * this.#scale];
  }

  /** @param {Site} site */
  shows(site, margin = 0) {
    const [x, y] = this.onScreen(site);
    return x > margin && y > margin && x < this.width - margin && y < this.height - margin;
  }

  /**
   * What the screen shows of a link: a line, or two if it is shorter round the back of the globe.
   * @param {Link} link
   */
  segments({ ends, rank }) {
    const first = ends[0].index < ends[1].index ? 0 : 1;
    const [[x1, y1], [x2, y2]] = [this.onScreen(ends[first]), this.onScreen(ends[1 - first])];
    const globe = Math.sign(x2 - x1) * this.#wrap * this.#scale;
    if (Math.abs(x2 - x1) > Math.abs(globe) / 2) {
      const [dx, dy] = [(x2 - globe - x1) / 2, (y2 - y1) / 2];
      return [...this.#clip(x1, y1, dx, dy), ...this.#clip(x2, y2, -dx, -dy)];
    }
    const [dx, dy] = [x2 - x1, y2 - y1];
    const aside = rank && (Math.ceil(rank / 2) * (rank % 2 ? PARALLEL_GAP : -PARALLEL_GAP)) / (Math.hypot(dx, dy) || 1);
    return this.#clip(x1 - dy * aside, y1 + dx * aside, dx, dy);
  }

  /**
   * Zoomed far in, a line is millions of pixels long.
   * @type {(x: number, y: number, dx: number, dy: number) => Segment[]}
   */
  #clip(x, y, dx, dy) {
    const [left, right, top, bottom] = [-x / dx, (this.width - x) / dx, -y / dy, (this.height - y) / dy];
    const start = Math.max(0, Math.min(left, right), Math.min(top, bottom));
    const end = Math.min(1, Math.max(left, right), Math.max(top, bottom));
    return start < end ? [[x + start * dx, y + start * dy, x + end * dx, y + end * dy]] : [];
  }

  /** @param {{width: number, height: number}} box */
  #scaleFor({ width, height }) {
    const room = (/** @type {number} */ pixels) => Math.max(pixels - 2 * MARGIN, MARGIN);
    return Math.min(room(this.width) / width, room(this.height) / height);
  }

  get #fitting() {
    const scale = this.#scaleFor(this.#whole);
    return scale < Infinity ? scale : 1;
  }

  /** It goes in until the shortest link is easy to pick. @param {number} zoom */
  #allowed(zoom) {
    return clamp(zoom, ZOOM.least, clamp(200 / (this.#shortestLink * this.#fitting), ZOOM.enough, ZOOM.most));
  }

  /** Takes what is at one pixel to another. @type {(from: number[], to: number[], factor: number) => void} */
  #hold([fromX, fromY], [toX, toY], factor) {
    const zoom = this.#allowed((this.#scale / this.#fitting) * factor);
    const [x, y, scale] = [(fromX - this.#left) / this.#scale, (fromY - this.#top) / this.#scale, zoom * this.#fitting];
    this.#aim([x + (this.width / 2 - toX) / scale, y + (this.height / 2 - toY) / scale, zoom]);
  }

  /** @param {number[] | undefined} at */
  #aim(at) {
    const whole = this.#whole;
    let [x, y, zoom] = at ?? [whole.x, whole.y, 1];
    // An address is read before there is a network to keep to.
    if (this.width && whole.width + whole.height) {
      zoom = this.#allowed(zoom);
      const slack = (/** @type {number} */ pixels) => Math.max(0, pixels / 2 - WITHIN_REACH) / (zoom * this.#fitting);
      const [across, down] = [whole.width / 2 + slack(this.width), whole.height / 2 + slack(this.height)];
      [x, y] = [clamp(x, whole.x - across, whole.x + across), clamp(y, whole.y - down, whole.y + down)];
    }
    this.#at = at && [x, y, zoom];
    this.#scale = zoom * this.#fitting;
    [this.#left, this.#top] = [this.width / 2 - x * this.#scale, this.height / 2 - y * this.#scale];
  }
}
