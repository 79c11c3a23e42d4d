// A strip that shows what is lit on one direction of a fibre, with its scale and its key.

import { element } from "../dom.js";
import { edgeOf, labelGhz, size, spanText, unitOf } from "../ted/spectrum.js";
import { number } from "../words.js";

/**
 * @import { Link, Way } from "../ted/network.js"
 * @import { Run } from "../ted/spectrum.js"
 * @typedef {{run: Run, name?: string}} Slot of the lightpath with this name, or else of the path that is shown
 */

const MOST_TICKS = 5;

/** @type {(tag: string, attributes: Record<string, string>, ...children: (Element | string)[]) => Element} */
function svg(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** The first label, and the one after the last. @param {Link} link */
const limits = ({ band }) => [band[0][0], band[band.length - 1][1] + 1];

/** @type {(run: Run, height?: number) => string} */
const box = ([low, high], height = 1) => `M${low} ${1 - height}H${high + 1}V1H${low}Z`;

/** @type {(link: Link, way: Way, slots: Slot[]) => Element | false} */
export function strip(link, way, slots) {
  if (!link.band.length) return false;
  const [first, end] = limits(link);
  const most = Math.max(1, ...(way.counts ?? []).map(({ fibres }) => fibres));
  const free = way.counts?.map(({ run, fibres }) => box(run, fibres / most)) ?? way.free.map((run) => box(run));
  const frame = { viewBox: `${first} 0 ${end - first} 1`, preserveAspectRatio: "none" };
  return svg(
    "svg",
    { class: "strip", ...frame, role: "img", "aria-label": freeText(link, way) },
    svg("path", { class: "used", d: link.band.map((run) => box(run)).join("") }),
    svg("path", { class: "free", d: free.join("") }),
    ...slots.map(({ run, name }) => {
      const title = svg("title", {}, `${name ?? "This path"}: ${spanText(link.grid, run)}`);
      return svg("path", { class: name ? "owned" : "chosen", d: box(run) }, title);
    }),
  );
}

/** @type {(link: Link, way: Way) => string} */
export function freeText({ grid, band }, { free }) {
  if (grid.type === "flexi") return `${number(size(free) * labelGhz(grid))} GHz free`;
  return `${size(free)} of ${size(band)} free`;
}

/** Round figures, each where it lies on the link's strips. @param {Link} link */
export function scale(link) {
  const [low, high] = limits(link).map((label) => edgeOf(link.grid, label));
  const power = 10 ** Math.floor(Math.log10((high - low) / MOST_TICKS));
  const step = power * ([1, 2, 5].find((times) => times * power * MOST_TICKS >= high - low) ?? 10);
  const made = element("div", "scale");
  for (let value = Math.ceil(low / step) * step; value <= high; value += step) {
    const share = (value - low) / (high - low);
    // The unit stands at the right end.
    if (share < 0.03 || share > 0.82) continue;
    const tick = made.appendChild(element("span", "", value.toFixed(Math.max(0, -Math.floor(Math.log10(step))))));
    tick.style.left = `${share * 100}%`;
  }
  made.append(element("small", "", unitOf(link.grid)));
  return made;
}

/** @param {"chosen" | "owned"} slots which kind the strips have */
export function stripKey(slots) {
  const more =
    slots === "owned" ? { owned: "Lightpath", used: "Other light" } : { used: "In use", chosen: "This path" };
  const signs = Object.entries({ free: "Free", ...more });
  return element("p", "key", ...signs.map(([sign, text]) => element("span", "", element("i", sign), text)));
}
