// Draws the network on the map's canvas.

import { blank, colour } from "../dom.js";
import { endsOf } from "./marks.js";
import { Clutter, COST, writeNames } from "./names.js";

/**
 * @import { Link, Network, Place, Site } from "../ted/network.js"
 * @import { Camera } from "./camera.js"
 * @import { Marks } from "./marks.js"
 * @import { Shading } from "./shading.js"
 * @typedef {{network: Network, shading: Shading, marks: Marks, selected?: Place}} Scene
 */

/** Where nodes are drawn smaller than this, they are mere dots, which names may cover. */
const CROWDED_RADIUS = 3;
const TRIANGLE = "M0 -9L9 7H-9Z";
const DIAMOND = "M0 -10L10 0L0 10L-10 0Z";
const SQUARE = "M-7 -7H7V7H-7Z";
const DISC = "M-9 0a9 9 0 0 0 18 0a9 9 0 0 0 -18 0";

/** @type {(canvas: HTMLCanvasElement, camera: Camera, scene: Scene) => void} */
export function paint(canvas, camera, { network, shading, marks, selected }) {
  const pen = new Pen(blank(canvas), camera);
  const visible = network.sites.filter((site) => camera.shows(site));
  const radius = Math.max(1, Math.min(5.5, Math.sqrt((camera.width * camera.height) / (visible.length + 1)) / 20));
  const [thickness, isCrowded] = [Math.max(1, radius * 0.55), radius < CROWDED_RADIUS];

  pen.halo(marks.trace?.links ?? [], colour("faint"));
  pen.halo(selected ? [selected] : [], colour("first"));
  pen.halo(marks.faults, colour("bad"));
  shading.shades.forEach((links, step) => pen.lines(links, ramp(step / (shading.shades.length - 1)), thickness));
  pen.lines(shading.unknown, colour("unknown"), thickness);
  pen.lines(shading.down, colour("bad"), Math.max(1.5, thickness * 0.7), [1, 6]);
  if (isCrowded) pen.dots(visible, radius, colour("faint"));
  const bold = Math.max(4.5, thickness + 2.5);
  const styleOf = (/** @type {number} */ index) => colour(index ? "second" : "first");
  marks.paths.forEach((path, index) => {
    pen.lines(path, colour("ground"), bold + 3.5);
    pen.lines(path, styleOf(index), bold, index ? [8, 10] : []);
    const broken = path.filter((link) => link.state === "down");
    pen.lines(broken, colour("ground"), bold + 3.5);
    pen.lines(broken, colour("bad"), bold, [1, 9]);
  });
  const onPaths = endsOf(marks.paths.flat());
  pen.dots(isCrowded ? onPaths : visible, Math.max(2.5, radius), colour("panel"), colour("ink"));
  pen.dots(marks.ends, Math.max(5, radius + 1.5), colour("ink"), colour("panel"));

  for (const site of marks.regenerators) pen.sign(site, DIAMOND, colour("sign"), "R");
  for (const site of marks.converters) pen.sign(site, SQUARE, colour("sign"), "C");
  for (const link of shading.down) pen.sign(link, TRIANGLE, colour("bad"), "!", colour("panel"));
  for (const link of shading.degraded) pen.sign(link, TRIANGLE, colour("sign"), "!");
  for (const [index, path] of marks.paths.length > 1 ? marks.paths.entries() : []) {
    const free = path.filter((link) => link.state === "up" && !marks.faults.includes(link));
    const [longest] = free.sort((one, other) => pen.lengthOf(other) - pen.lengthOf(one));
    if (longest) pen.sign(longest, DISC, styleOf(index), String(index + 1), colour("panel"));
  }
  for (const place of marks.faults) pen.sign(place, DISC, colour("bad"), "×", colour("panel"));

  const needed = new Set([...marks.ends, ...endsOf([...(selected ? [selected] : []), ...marks.faults])]);
  const { clutter } = pen;
  const avoid = (/** @type {Link[]} */ links, /** @type {number} */ cost) =>
    links.flatMap((link) => camera.segments(link)).forEach((line) => clutter.addLine(line, cost));
  if (!isCrowded) avoid([...shading.shades.flat(), ...shading.unknown], COST.link);
  avoid(marks.paths.flat(), COST.path);
  for (const site of visible)
    clutter.addBox(...camera.onScreen(site), radius, radius, isCrowded ? COST.dot : COST.node);
  // A name that is only a number says less of where one is.
  const weight = (/** @type {Site} */ site) => site.links.length / (Number.isNaN(Number(site.shortName)) ? 1 : 10);
  const hubsFirst = visible.sort((one, other) => weight(other) - weight(one));
  const signed = new Set([...marks.regenerators, ...marks.converters, ...marks.faults]);
  const names = [...new Set([...needed, ...onPaths, ...hubsFirst])].map((site) => {
    const [x, y] = camera.onScreen(site);
    return {
      text: site.shortName,
      x,
      y,
      gap: signed.has(site) ? 14 : Math.max(radius, 3) + 5,
      isNeeded: needed.has(site),
    };
  });
  writeNames(pen.context, clutter, names, isCrowded);
}

/** From the colour of the best, at 0, to that of the worst, at 1. @param {number} badness */
function ramp(badness) {
  const [from, to, share] = badness < 0.5 ? ["low", "mid", badness * 2] : ["mid", "high", badness * 2 - 1];
  return `color-mix(in srgb, ${colour(`ramp-${from}`)}, ${colour(`ramp-${to}`)} ${share * 100}%)`;
}

class Pen {
  /** @param {CanvasRenderingContext2D} context @param {Camera} camera */
  constructor(context, camera) {
    this.context = Object.assign(context, { lineCap: "round", lineJoin: "round" });
    Object.assign(context, { textAlign: "center", textBaseline: "middle" });
    this.camera = camera;
    this.clutter = new Clutter(camera.width, camera.height);
  }

  /** @type {(links: Link[], style: string, lineWidth: number, dashes?: number[]) => void} */
  lines(links, strokeStyle, lineWidth, dashes = []) {
    const { context, camera } = this;
    context.beginPath();
    for (const link of links) {
      for (const [x1, y1, x2, y2] of camera.segments(link)) {
        context.moveTo(x1, y1);
        context.lineTo(x2, y2);
      }
    }
    Object.assign(context, { strokeStyle, lineWidth }).setLineDash(dashes);
    context.stroke();
    context.setLineDash([]);
  }

  /** @type {(sites: Site[], radius: number, inside: string, edge?: string) => void} */
  dots(sites, radius, inside, edge) {
    const { context, camera } = this;
    Object.assign(context, { fillStyle: inside, strokeStyle: edge, lineWidth: Math.min(2.5, radius / 2.5) });
    for (const site of sites) {
      const [x, y] = camera.onScreen(site);
      // Thousands of circles are slow to draw, and at this size look no different.
      if (radius < 1.5) {
        context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
        continue;
      }
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.fill();
      if (edge) context.stroke();
    }
  }

  /** @type {(places: Place[], style: string) => void} */
  halo(places, style) {
    const [links, sites] = [places.filter((it) => "ends" in it), places.filter((it) => "links" in it)];
    this.context.globalAlpha = 0.3;
    this.lines(links, style, 15);
    this.dots(sites, 16, style);
    this.context.globalAlpha = 1;
  }

  /** @param {Link} link */
  lengthOf(link) {
    return Math.max(0, ...this.camera.segments(link).map(([x1, y1, x2, y2]) => Math.hypot(x2 - x1, y2 - y1)));
  }

  /**
   * A shape with a letter in it, on a node or halfway along a link.
   * @type {(place: Place, shape: string, style: string, letter: string, ink?: string) => void}
   */
  sign(place, shape, style, letter, ink = "#17222e") {
    const { context, camera } = this;
    const at = "ends" in place ? camera.segments(place)[0] : camera.onScreen(place);
    if (!at) return;
    const [x1, y1, x2 = x1, y2 = y1] = at;
    const [x, y] = [(x1 + x2) / 2, (y1 + y2) / 2];
    const outline = new Path2D();
    outline.addPath(new Path2D(shape), { e: x, f: y });
    Object.assign(context, { fillStyle: style, strokeStyle: colour("ground"), lineWidth: 3 }).stroke(outline);
    context.fill(outline);
    Object.assign(context, { fillStyle: ink, font: "bold 12px system-ui, Arial, sans-serif" });
    context.fillText(letter, x, y + 1);
    this.clutter.addBox(x, y, 7, 7, COST.name);
  }
}
