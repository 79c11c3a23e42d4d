// Draws the network on the map's canvas.

import { blank, colour } from "./dom.js";

/**
 * @import { Link, Network, Site } from "./network.js"
 * @typedef {{x: number, y: number, scale: number}} Camera the screen position of the origin, and pixels to a unit
 * @typedef {{paths: Link[][], ends: Site[], converters: Site[], fault?: Site | Link}} Marks
 * @typedef {[number, number, number, number]} Segment
 */

const SHADES = 10;
const PARALLEL_GAP = 5;
const MOST_LABELS = 160;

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
  const radius = Math.max(0.9, Math.min(5.5, Math.sqrt((width * height) / (visible.length + 1)) / 17));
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
  const onPaths = marks.paths.flat().flatMap((link) => link.ends);
  const others = radius < 2 ? [] : visible.sort((one, other) => other.links.length - one.links.length);
  label(context, camera, new Set([...marks.ends, ...chosen, ...(radius < 2 ? [] : onPaths), ...others]), radius, width);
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

/**
 * Names as many nodes as fit without overlap, in the order given.
 * @type {(context: CanvasRenderingContext2D, camera: Camera, sites: Set<Site>, radius: number, width: number) => void}
 */
function label(context, camera, sites, radius, width) {
  const style = { font: "12px system-ui, Arial, sans-serif", textBaseline: "middle", lineWidth: 3.5 };
  Object.assign(context, style, { fillStyle: colour("ink"), strokeStyle: colour("ground") });
  /** @type {{left: number, right: number, y: number}[]} */
  const taken = [];
  for (const site of sites) {
    const [x, y] = onScreen(camera, site);
    const [{ name }, gap] = [site.entry, Math.max(radius, 4) + 5];
    const length = context.measureText(name).width;
    const places = [x + gap, x - gap - length].map((left) => ({ left, right: left + length, y }));
    const isClear = (/** @type {typeof taken[0]} */ box) =>
      box.left > 0 &&
      box.right < width &&
      taken.every((other) => Math.abs(other.y - y) > 16 || other.right + 14 < box.left || box.right + 14 < other.left);
    const box = places.find(isClear);
    if (!box) continue;
    context.strokeText(name, box.left, y);
    context.fillText(name, box.left, y);
    if (taken.push(box) === MOST_LABELS) return;
  }
}
