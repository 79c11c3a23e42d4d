// The map: what it shows, and how the pointer and the keyboard move it.

import { find } from "./dom.js";
import { onScreen, paint, segments } from "./painter.js";

/**
 * @import { Link, Network, Site } from "./network.js"
 * @import { Marks } from "./painter.js"
 */

const MARGIN = 56;
const PICK_PIXELS = 9;
const KEY_PIXELS = 60;

/** @type {Marks} */
export const NO_MARKS = { paths: [], ends: [], converters: [] };

export class NetworkMap {
  #canvas = find("#map", HTMLCanvasElement);
  #camera = { x: 0, y: 0, scale: 1 };
  #marks = NO_MARKS;
  /** @type {Network | undefined} */
  #network;
  /** @type {Site | Link | undefined} */
  #selected;
  #frame = 0;
  #wasMoved = false;

  /** @param {(place: Site | Link | undefined) => void} onPick */
  constructor(onPick) {
    new ResizeObserver(() => (this.#wasMoved ? this.#redraw() : this.showAll())).observe(this.#canvas);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#redraw());
    this.#followPointer(onPick);
    /** @type {Record<string, () => void>} */
    const keys = {
      ArrowLeft: () => this.#pan(KEY_PIXELS, 0),
      ArrowRight: () => this.#pan(-KEY_PIXELS, 0),
      ArrowUp: () => this.#pan(0, KEY_PIXELS),
      ArrowDown: () => this.#pan(0, -KEY_PIXELS),
      "+": () => this.#zoom(1.5),
      "=": () => this.#zoom(1.5),
      "-": () => this.#zoom(1 / 1.5),
      0: () => this.showAll(),
    };
    this.#canvas.addEventListener("keydown", (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      keys[event.key]();
    });
    for (const [id, key] of [
      ["#zoom-in", "+"],
      ["#zoom-out", "-"],
      ["#zoom-all", "0"],
    ]) {
      find(id, HTMLElement).addEventListener("click", keys[key]);
    }
  }

  /** @param {Network} network */
  show(network) {
    this.#network = network;
    if (this.#wasMoved) this.#redraw();
    else this.showAll();
  }

  /** @param {Marks} marks */
  mark(marks) {
    this.#marks = marks;
    this.#redraw();
  }

  /** @param {Site | Link | undefined} place */
  select(place) {
    this.#selected = place;
    this.#redraw();
  }

  showAll() {
    this.#fit(this.#network?.sites ?? [], Infinity);
    this.#wasMoved = false;
  }

  /** Brings some nodes into view, with the nodes around them. A small network stays whole. @param {Site[]} sites */
  reveal(sites) {
    const count = this.#network?.sites.length ?? 0;
    this.showAll();
    if (count <= 100 || !sites.length) return;
    this.#fit(
      sites.flatMap((site) => [site, ...site.links.flatMap((link) => link.ends)]),
      this.#camera.scale * Math.sqrt(count / 4),
    );
    this.#wasMoved = true;
  }

  /** @type {(sites: Site[], closest: number) => void} */
  #fit(sites, closest) {
    const extent = (/** @type {"x" | "y"} */ axis) =>
      sites.reduce(
        ([low, high], site) => [Math.min(low, site[axis]), Math.max(high, site[axis])],
        [Infinity, -Infinity],
      );
    const [[left, right], [top, bottom], { clientWidth, clientHeight }] = [extent("x"), extent("y"), this.#canvas];
    const room = Math.min(
      (clientWidth - 2 * MARGIN) / (right - left),
      (clientHeight - 2 * MARGIN) / (bottom - top),
      closest,
    );
    const scale = room > 0 && room < Infinity ? room : 1;
    this.#camera = {
      x: (clientWidth - (left + right) * scale) / 2,
      y: (clientHeight - (top + bottom) * scale) / 2,
      scale,
    };
    this.#redraw();
  }

  /** @type {(dx: number, dy: number) => void} */
  #pan(dx, dy) {
    this.#camera.x += dx;
    this.#camera.y += dy;
    this.#wasMoved = true;
    this.#redraw();
  }

  /** @param {number} factor */
  #zoom(factor, x = this.#canvas.clientWidth / 2, y = this.#canvas.clientHeight / 2) {
    this.#camera.scale *= factor;
    this.#pan((this.#camera.x - x) * (factor - 1), (this.#camera.y - y) * (factor - 1));
  }

  /** @param {(place: Site | Link | undefined) => void} onPick */
  #followPointer(onPick) {
    const canvas = this.#canvas;
    let [lastX, lastY, dragged] = [0, 0, 0];
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      [lastX, lastY, dragged] = [event.clientX, event.clientY, 0];
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!canvas.hasPointerCapture(event.pointerId)) return;
      const [dx, dy] = [event.clientX - lastX, event.clientY - lastY];
      [lastX, lastY, dragged] = [event.clientX, event.clientY, dragged + Math.hypot(dx, dy)];
      this.#pan(dx, dy);
    });
    canvas.addEventListener(
      "click",
      (event) => dragged < PICK_PIXELS && onPick(this.#placeAt(event.offsetX, event.offsetY)),
    );
    const wheel = (/** @type {WheelEvent} */ event) => {
      event.preventDefault();
      this.#zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX, event.offsetY);
    };
    canvas.addEventListener("wheel", wheel, { passive: false });
  }

  /** @type {(x: number, y: number) => Site | Link | undefined} */
  #placeAt(x, y) {
    const [network, camera] = [this.#network, this.#camera];
    if (!network) return undefined;
    /** @type {<Place>(places: Place[], distance: (place: Place) => number) => Place | undefined} */
    const nearest = (places, distance) =>
      places.filter((place) => distance(place) < PICK_PIXELS).sort((one, other) => distance(one) - distance(other))[0];
    const toSegment = (/** @type {number[]} */ [x1, y1, x2 = x1, y2 = y1]) => {
      const [dx, dy] = [x2 - x1, y2 - y1];
      const along = Math.max(0, Math.min(1, ((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy || 1)));
      return Math.hypot(x1 + along * dx - x, y1 + along * dy - y);
    };
    return (
      nearest(network.sites, (site) => toSegment(onScreen(camera, site))) ??
      nearest(network.links, (link) => Math.min(...segments(network, camera, link).map(toSegment)))
    );
  }

  #redraw() {
    if (this.#frame) return;
    this.#frame = requestAnimationFrame(() => {
      this.#frame = 0;
      if (this.#network) paint(this.#canvas, this.#network, this.#camera, this.#marks, this.#selected);
    });
  }
}
