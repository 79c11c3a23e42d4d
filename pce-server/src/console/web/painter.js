// Draws the network on the map's canvas.

import { blank, colour } from "./dom.js";
import { Clutter, COST, writeNames } from "./names.js";

/**
 * @import { Link, Network, Site } from "./network.js"
 * @typedef {{x: number, y: number, scale: number}} Camera the screen position of the origin, and pixels to a unit
 * @typedef {{paths: Link[][], ends: Site[], converters: Site[], fault?: Site | Link}} Marks
 * @typedef {[number, number, number, number]} Segment
 */

const SHADES = 10;
const PARALLEL_GAP = 5;
/** Where nodes are drawn smaller than this, the map is too crowded for their names. */
const NAMED_RADIUS = 1.6;

/** @type {(camera: Camera, site: Site) => [number, number]} */
export const onScreen = (camera, site) => [camera.x + site.x * camera.scale, camera.y + site.y * camera.scale];

/**
 * The lines of a link on the screen: one, or two if it is shorter round the back of the globe.
 * @type {(network: Network, camera: Camera, link: Link) => Segment[]}
 */
export function segments(network, camera, link) {
  const [[x1, y1], [x2, y2]] = [...link.ends]
    .sort((one, other) => one.index - other.index)
    .map((end) => onScreen(camera, end));
  const globe = Math.sign(x2 - x1) * network.wrap * camera.scale;
  if (Math.abs(x2 - x1) > Math.abs(globe) / 2) {
    const [dx, dy] = [(x2 - globe - x1) / 2, (y2 - y1) / 2];
    return [
      [x1, y1, x1 + dx, y1 + dy],
      [x2, y2, x2 - dx, y2 - dy],
    ];
  }
  const aside =
    (Math.ceil(link.rank / 2) * (link.rank % 2 ? PARALLEL_GAP : -PARALLEL_GAP)) / (Math.hypot(x2 - x1, y2 - y1) || 1);
  const [dx, dy] = [(y1 - y2) * aside, (x2 - x1) * aside];
  return [[x1 + dx, y1 + dy, x2 + dx, y2 + dy]];
}

/** @type {(canvas: HTMLCanvasElement, network: Network, camera: Camera, marks: Marks, selected?: Site | Link) => void} */
export function paint(canvas, network, camera, marks, selected) {
  const context = blank(canvas);
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  const visible = network.sites.filter((site) => {
    const [x, y] = onScreen(camera, site);
    return x > 0 && y > 0 && x < width && y < height;
  });
  const radius = Math.max(0.9, Math.min(5.5, Math.sqrt((width * height) / (visible.length + 1)) / 22));
  context.lineCap = context.lineJoin = "round";

  /** @type {(links: Link[], style: string, lineWidth: number, dashes?: number[]) => void} */
  const stroke = (links, style, lineWidth, dashes = []) => {
    context.beginPath();
    for (const [x1, y1, x2, y2] of links.flatMap((link) => segments(network, camera, link))) {
      context.moveTo(x1, y1);
      context.lineTo(x2, y2);
    }
    Object.assign(context, { strokeStyle: style, lineWidth }).setLineDash(dashes);
    context.stroke();
    context.setLineDash([]);
  };
  /** @type {(sites: Site[], size: number, inside: string, edge?: string) => void} */
  const dots = (sites, size, inside, edge) => {
    context.beginPath();
    for (const [x, y] of sites.map((site) => onScreen(camera, site))) {
      context.moveTo(x + size, y);
      context.arc(x, y, size, 0, 2 * Math.PI);
    }
    Object.assign(context, {
      fillStyle: inside,
      strokeStyle: edge ?? "transparent",
      lineWidth: Math.min(2.5, size / 2.5),
    });
    context.fill();
    context.stroke();
  };
  /** @type {(place: Site | Link | undefined, style: string) => void} */
  const halo = (place, style) => {
    context.globalAlpha = 0.3;
    if (place && "ends" in place) stroke([place], style, 14);
    else if (place) dots([place], 15, style);
    context.globalAlpha = 1;
  };

  halo(selected, colour("first"));
  halo(marks.fault, colour("bad"));
  const thickness = Math.max(0.9, radius * 0.55);
  for (let shade = 0; shade <= SHADES; shade++) {
    stroke(
      network.links.filter((link) => link.up && Math.round(link.use * SHADES) === shade),
      useColour(shade / SHADES),
      thickness,
    );
  }
  stroke(
    network.links.filter((link) => !link.up),
    colour("faint"),
    thickness * 0.7,
    [3, 6],
  );
  if (radius < 3) dots(visible, radius, colour("faint"));
  marks.paths.forEach((path, index) => {
    stroke(path, colour("ground"), thickness + 6);
    stroke(path, colour(index ? "second" : "first"), thickness + 2.5);
  });
  if (radius >= 3) dots(visible, radius, colour("panel"), colour("ink"));
  dots(marks.converters, radius + 3, colour("use-mid"), colour("ink"));
  dots(marks.ends, Math.max(5, radius + 1.5), colour("ink"), colour("panel"));
  if (marks.fault) cross(context, network, camera, marks.fault);

  const chosen = [selected, marks.fault].flatMap((place) => (place && "ends" in place ? place.ends : (place ?? [])));
  const needed = new Set([...marks.ends, ...chosen]);
  const clutter = new Clutter(width, height);
  /** @type {(links: Link[], cost: number) => void} */
  const avoid = (links, cost) =>
    links.flatMap((link) => segments(network, camera, link)).forEach((line) => clutter.addLine(line, cost));
  const named = radius < NAMED_RADIUS ? [] : visible.sort((one, other) => other.links.length - one.links.length);
  avoid([...new Set(named.flatMap((site) => site.links))], COST.link);
  avoid(marks.paths.flat(), COST.path);
  for (const site of [...needed, ...named]) clutter.addBox(...onScreen(camera, site), radius, radius, COST.node);
  const onPaths = radius < NAMED_RADIUS ? [] : marks.paths.flat().flatMap((link) => link.ends);
  const names = [...new Set([...needed, ...onPaths, ...named])].map((site) => {
    const [x, y] = onScreen(camera, site);
    return { name: site.shortName, x, y, isNeeded: needed.has(site) };
  });
  writeNames(context, clutter, names, radius + 5);
}

/** @param {number} use */
function useColour(use) {
  const [from, to, share] = use < 0.5 ? ["use-low", "use-mid", use * 2] : ["use-mid", "use-high", use * 2 - 1];
  const channels = (/** @type {string} */ name) => [1, 3, 5].map((at) => parseInt(colour(name).slice(at, at + 2), 16));
  const [low, high] = [channels(from), channels(to)];
  return `rgb(${low.map((value, index) => value + (high[index] - value) * share).join(" ")})`;
}

/** @type {(context: CanvasRenderingContext2D, network: Network, camera: Camera, place: Site | Link) => void} */
function cross(context, network, camera, place) {
  const [x1, y1, x2 = x1, y2 = y1] = "ends" in place ? segments(network, camera, place)[0] : onScreen(camera, place);
  const [x, y] = [(x1 + x2) / 2, (y1 + y2) / 2];
  const shape = new Path2D(`M${x - 7} ${y - 7}l14 14m0 -14l-14 14`);
  Object.assign(context, { strokeStyle: colour("panel"), lineWidth: 8 }).stroke(shape);
  Object.assign(context, { strokeStyle: colour("bad"), lineWidth: 3.5 }).stroke(shape);
}
