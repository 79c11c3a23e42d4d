// The map: what it shows, its key, and what is under the pointer.

import { element, fill, find } from "../dom.js";
import { counted, distance, dotted, percent } from "../words.js";
import { Camera } from "./camera.js";
import { followGestures } from "./gestures.js";
import { NO_MARKS } from "./marks.js";
import { paint } from "./painter.js";
import { shade } from "./shading.js";

/**
 * @import { Link, Network, Place, Site } from "../ted/network.js"
 * @import { Marks } from "./marks.js"
 * @import { Shading } from "./shading.js"
 */

const PICK_PIXELS = 9;
/** Browsers limit how often a page may rewrite its address. */
const SETTLE_MILLISECONDS = 150;

export class NetworkMap {
  #canvas = find("#map", HTMLCanvasElement);
  #camera = new Camera();
  #marks = NO_MARKS;
  #measure = "";
  /** @type {{network: Network, shading: Shading} | undefined} */
  #shown;
  /** @type {Place | undefined} */
  #selected;
  #frame = 0;
  #settling = 0;
  #onMove;

  /** @param {(place: Place | undefined) => void} onPick @param {(at: string) => void} onMove */
  constructor(onPick, onMove) {
    this.#onMove = onMove;
    const resize = () => {
      this.#camera.resize(this.#canvas.clientWidth, this.#canvas.clientHeight);
      this.#redraw();
    };
    resize();
    new ResizeObserver(resize).observe(this.#canvas);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#redraw());
    followGestures(this.#canvas, this.#camera, {
      moved: () => this.#moved(),
      click: (x, y) => onPick(this.#placeAt(x, y)),
      hover: (at) => this.#hover(at),
    });
  }

  /** @param {Network} network */
  show(network) {
    this.#shown = { network, shading: shade(network, this.#measure) };
    this.#camera.frame(network);
    this.mark(this.#marks);
  }

  /** @param {string} measure */
  colourBy(measure) {
    if (measure === this.#measure) return;
    this.#measure = measure;
    if (this.#shown) this.show(this.#shown.network);
  }

  /** @param {Marks} marks */
  mark(marks) {
    this.#marks = marks;
    if (this.#shown) fill(find("#key", HTMLElement), ...key(this.#shown.shading, marks));
    this.#redraw();
  }

  /** @param {Place | undefined} place */
  select(place) {
    this.#selected = place;
    this.#redraw();
  }

  /** @param {string} at as `onMove` has given it */
  restore(at) {
    clearTimeout(this.#settling);
    this.#camera.text = at;
    this.#redraw();
  }

  /** Brings some nodes into view, with dozens of others around them. @param {Site[]} sites */
  reveal(sites) {
    const count = this.#shown?.network.sites.length ?? 0;
    this.#camera.reveal(sites, count > 100 ? Math.sqrt(count / 12) : 1);
    this.#moved();
  }

  #moved() {
    this.#hover();
    this.#redraw();
    clearTimeout(this.#settling);
    this.#settling = setTimeout(() => this.#onMove(this.#camera.text), SETTLE_MILLISECONDS);
  }

  /** @param {[number, number]} [at] */
  #hover(at) {
    const [tip, place] = [find("#tip", HTMLElement), at && this.#placeAt(...at)];
    tip.hidden = !place;
    this.#canvas.classList.toggle("over", Boolean(place));
    if (!at || !place) return;
    const [title, details] = "ends" in place ? aboutLink(place) : aboutSite(place);
    fill(tip, element("strong", "", title), element("small", "", details));
    const beside = (/** @type {number} */ pointer, /** @type {number} */ size, /** @type {number} */ room) =>
      Math.max(0, pointer + 14 + size < room ? pointer + 14 : pointer - 14 - size);
    const [x, y] = [
      beside(at[0], tip.offsetWidth, this.#camera.width),
      beside(at[1], tip.offsetHeight, this.#camera.height),
    ];
    tip.style.translate = `${x}px ${y}px`;
  }

  /** @type {(x: number, y: number) => Place | undefined} */
  #placeAt(x, y) {
    const [network, camera] = [this.#shown?.network, this.#camera];
    if (!network) return undefined;
    const away = (/** @type {number[]} */ [x1, y1, x2 = x1, y2 = y1]) => {
      const [dx, dy] = [x2 - x1, y2 - y1];
      const along = Math.max(0, Math.min(1, ((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy || 1)));
      return Math.hypot(x1 + along * dx - x, y1 + along * dy - y);
    };
    const drawn = () => [...network.links.filter((link) => !link.lightpath), ...this.#marks.paths.flat()];
    return (
      nearest(network.sites, (site) => away(camera.onScreen(site))) ??
      nearest(drawn(), (link) => Math.min(...camera.segments(link).map(away)))
    );
  }

  #redraw() {
    if (this.#frame) return;
    this.#frame = requestAnimationFrame(() => {
      this.#frame = 0;
      if (!this.#shown) return;
      paint(this.#canvas, this.#camera, { ...this.#shown, marks: this.#marks, selected: this.#selected });
    });
  }
}

/** @type {<Kind>(places: Kind[], away: (place: Kind) => number) => Kind | undefined} */
function nearest(places, away) {
  let [best, least] = [-1, PICK_PIXELS];
  places.forEach((place, index) => {
    const pixels = away(place);
    if (pixels < least) [best, least] = [index, pixels];
  });
  return places[best];
}

/** @param {Site} site */
function aboutSite({ entry, shortName, links }) {
  const regenerates = entry.converters?.some((pool) => pool.regenerator);
  return [shortName, dotted(entry.router_id, counted(links.length, "link"), regenerates && "regenerators")];
}

/** @param {Link} link */
function aboutLink({ ends, entry, state, use, fragmentation, gsnr, lightpath }) {
  const details = dotted(
    state !== "up" && state,
    lightpath && `lightpath ${lightpath}`,
    typeof entry.length_km === "number" && distance(entry.length_km),
    use !== undefined && `${percent(use)} in use`,
    fragmentation !== undefined && `${percent(fragmentation)} fragmented`,
    gsnr !== undefined && `GSNR ${gsnr.toFixed(1)} dB`,
  );
  return [`${ends[0].shortName} – ${ends[1].shortName}`, details];
}

/** It explains only what the map has on it. @type {(shading: Shading, marks: Marks) => HTMLElement[]} */
function key({ range, unknown, down, degraded }, { paths, regenerators, converters, faults, trace }) {
  /** @type {[string, string, unknown][]} */
  const signs = [
    ["unknown", "No figure", unknown.length],
    ["degraded", "Degraded", degraded.length],
    ["down", "Down", down.length],
    ["first", "Path 1", paths.length > 1],
    ["second", "Path 2", paths.length > 1],
    ["trace", trace?.meaning ?? "", trace],
    ["regenerator", "Regenerator", regenerators.length],
    ["converter", "Converter", converters.length],
    ["fault", "Fails here", faults.length],
  ];
  return [
    ...(range.length ? [element("span", "", range[0], element("i", "ramp"), range[1])] : []),
    ...signs.filter(([, , isShown]) => isShown).map(([sign, text]) => element("span", "", element("i", sign), text)),
  ];
}
