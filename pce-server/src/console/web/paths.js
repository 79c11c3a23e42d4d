// The path form, and the answer to it.

import { button, counted, element, number, row } from "./dom.js";
import { strip } from "./spectrum.js";

/**
 * @import { Link, Network, Run, Site } from "./network.js"
 * @import { Marks } from "./painter.js"
 * @typedef {{node: string, port?: number, matrix?: number}} Place
 * @typedef {{grid: string, n: number, m?: number, thz: number, nm: number, width_ghz?: number}} Label
 * @typedef {{from: Place, to: Place, fibre?: string, label?: Label, converter?: number, upstream_converter?: number}} Hop
 * @typedef {{from: string, to: string, gsnr_db?: number, required_db: number}} Section
 * @typedef {{from: Place, to: Place, cost?: number, length_km?: number, mode?: string, signal?: Section[], hops: Hop[], budget_exhausted?: boolean}} Path
 * @typedef {{from: Place, to: Place, cause: string, message: string, node?: string, link?: Hop}} NoPath
 * @typedef {{paths: Path[], no_path?: NoPath}} Report
 */

const LISTS = ["via", "exclude", "diverse"];

/** The body of `POST /v1/paths`. @param {HTMLFormElement} form */
export function readQuery(form) {
  const given = [...new FormData(form)]
    .map(([name, value]) => [name, String(value).trim()])
    .filter(([, value]) => value);
  const typed = given.map(([name, value]) => {
    if (LISTS.includes(name))
      return [
        name,
        value
          .split(",")
          .map((item) => item.trim())
          .filter(Boolean),
      ];
    return [name, name === "bidirectional" ? true : name === "max_hops" ? Number(value) : value];
  });
  return Object.fromEntries(typed);
}

/** The link of a hop, by its port: its position may be another since the answer. @type {(network: Network, hop: Hop) => Link | undefined} */
function linkOf(network, { from }) {
  const leaves = (/** @type {Link} */ { entry }) =>
    (entry.from === from.node ? entry.from_port : entry.to_port) === from.port;
  return network.byName.get(from.node)?.links.find(leaves);
}

/** @param {Hop} hop */
const converterOf = (hop) => hop.converter ?? hop.upstream_converter;

/** What the map shows of an answer. @type {(network: Network, report: Report) => Marks} */
export function marksOf(network, { paths, no_path: noPath }) {
  const sites = (/** @type {(string | undefined)[]} */ names) =>
    names.flatMap((name) => network.byName.get(name ?? "") ?? []);
  const hops = paths.flatMap((path) => path.hops);
  const { from, to } = noPath ?? paths[0];
  return {
    paths: paths.map((path) => path.hops.flatMap((hop) => linkOf(network, hop) ?? [])),
    ends: sites([from.node, to.node]),
    converters: sites(hops.filter((hop) => converterOf(hop) !== undefined).map((hop) => hop.from.node)),
    fault: (noPath?.link && linkOf(network, noPath.link)) ?? sites([noPath?.node])[0],
  };
}

/** @type {(network: Network, report: Report, select: (place: Site | Link) => void) => HTMLElement[]} */
export function describe(network, report, select) {
  const { paths, no_path: noPath } = report;
  if (noPath) {
    const { fault } = marksOf(network, report);
    const sentence = element("p", "", `${noPath.message.charAt(0).toUpperCase()}${noPath.message.slice(1)}.`);
    const more = fault && button("Show where it fails", () => select(fault), "");
    return [element("div", "no-path", element("h2", "", "No path", element("span", "", noPath.cause)), sentence, more)];
  }
  return paths.map((path, index) => {
    const sums = [
      counted(path.hops.length, "hop"),
      path.length_km && `${number(path.length_km < 100 ? path.length_km : Math.round(path.length_km))} km`,
      `cost ${number(path.cost ?? 0)}`,
      path.mode,
    ];
    return element(
      "div",
      "path",
      element(
        "h2",
        "",
        paths.length > 1 ? `Path ${index + 1}` : "Path",
        element("span", "", sums.filter(Boolean).join(" · ")),
      ),
      ...(path.signal ?? []).map((section) => element("small", "", describeSection(section))),
      path.budget_exhausted && element("small", "problem", "The work budget ran out: a better path may exist."),
      element("ol", "rows", ...path.hops.map((hop) => describeHop(hop, linkOf(network, hop), select))),
    );
  });
}

/** @param {Section} section */
function describeSection({ from, to, gsnr_db: gsnr, required_db: required }) {
  return `GSNR ${from} → ${to}: ${gsnr === undefined ? "unknown" : `${gsnr.toFixed(2)} dB`}, needs ${required.toFixed(2)}`;
}

/** @type {(hop: Hop, link: Link | undefined, select: (place: Link) => void) => HTMLElement} */
function describeHop(hop, link, select) {
  const { label, from, to } = hop;
  const side = link?.entry.from === from.node ? 0 : 1;
  const fibre = link?.fibres.find(({ ports }) => !link.entry.components || String(ports[side]) === hop.fibre);
  /** @type {Run | undefined} */
  const chosen = label && (label.m ? [label.n - label.m, label.n + label.m - 1] : [label.n, label.n]);
  const [near, far] = [link?.ends[side], link?.ends[1 - side]];
  const marks = [
    converterOf(hop) !== undefined && `converter at ${near?.shortName ?? from.node}`,
    hop.fibre && `fibre ${hop.fibre}`,
    from.matrix !== undefined && near?.entry.matrices?.length !== 1 && `matrix ${from.matrix}`,
  ];
  return element(
    "li",
    "",
    row(
      button(`${near?.shortName ?? from.node} → ${far?.shortName ?? to.node}`, () => link && select(link)),
      label && labelText(label),
    ),
    element("div", "marks", ...marks.map((mark) => mark && element("span", "chip", mark))),
    link && fibre?.ways[side] && strip(link, fibre.ways[side], chosen),
  );
}

/** @param {Label} label */
function labelText({ grid, n, thz, nm, width_ghz: width }) {
  if (grid === "cwdm") return `ch ${n} · ${nm} nm`;
  const centre = `${thz.toLocaleString("en", { minimumFractionDigits: 2, maximumFractionDigits: 5 })} THz`;
  return grid === "flexi" ? `${centre} · ${width} GHz` : `ch ${n} · ${centre}`;
}
