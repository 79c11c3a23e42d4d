// The spectrum of each fibre of the selected link, in each direction: what is free, and who has the rest.

import { asked, note } from "../address.js";
import { call } from "../api.js";
import { element, fill, find, fold, list, row, titled } from "../dom.js";
import { placeName, portName } from "../ted/places.js";
import { locate } from "../ted/reports.js";
import { labelGhz, overlap, runOf, size, sizeText, spanText } from "../ted/spectrum.js";
import { counted, dotted, sentence } from "../words.js";
import { blame, clearProblems, FieldError } from "./forms.js";
import { stateChip, toLightpath } from "./route.js";
import { freeText, scale, strip, stripKey } from "./strip.js";

/**
 * @import { Child } from "../dom.js"
 * @import { Fibre, Link, Network, Way } from "../ted/network.js"
 * @import { Lightpath } from "../ted/reports.js"
 * @import { Run } from "../ted/spectrum.js"
 * @import { Slot } from "./strip.js"
 */

const form = find("#room", HTMLFormElement);
const room = find("#room input", HTMLInputElement);

/**
 * The link that is shown, with the lightpaths that pass it.
 * @type {{network: Network, link: Link, lightpaths: Lightpath[], problem?: string} | undefined}
 */
let shown;

/** @type {(network: Network, link: Link | undefined) => Promise<void>} */
export async function showSpectrum(network, link) {
  const before = shown;
  if (link && link === before?.link) return draw();
  const isSame = link && before && placeName(link) === placeName(before.link);
  const own = (shown = link && { network, link, lightpaths: isSame ? before.lightpaths : [] });
  draw();
  if (!own) return;
  const found = await passing(own.link).catch((/** @type {Error} */ error) => error);
  Object.assign(own, found instanceof Error ? { problem: found.message } : { lightpaths: found });
  if (own === shown) draw();
}

/** @param {Link} link */
async function passing(link) {
  /** @type {Lightpath[]} */
  const found = [];
  for (let after = ""; after !== undefined && shown?.link === link; ) {
    const page = await call("lightpaths", { query: { through: placeName(link), after } });
    found.push(...page.lightpaths);
    after = page.next;
  }
  return found;
}

/** @type {(network: Network, link: Link, lightpaths: Lightpath[]) => Map<Way | undefined, Slot[]>} */
function slotsOn(network, link, lightpaths) {
  const slots = new Map(link.fibres.flatMap(({ ways }) => ways.map((way) => [way, /** @type {Slot[]} */ ([])])));
  for (const { name, paths } of lightpaths) {
    for (const hop of paths.flatMap((path) => path.hops)) {
      const { side = 0, fibre } = locate(network, hop) ?? {};
      [hop.label, hop.upstream_label].forEach((label, back) => {
        if (label && fibre) slots.get(fibre.ways[side ^ back])?.push({ name, run: runOf(label) });
      });
    }
  }
  for (const own of slots.values()) own.sort((one, other) => one.run[0] - other.run[0]);
  return slots;
}

/** The width that the user looks for, in GHz. @param {Link} link */
function wanted({ grid }) {
  const ghz = Number(
    asked("room")
      .replace(/ *(ghz|gh|g)$/i, "")
      .replace(",", "."),
  );
  clearProblems(form);
  if (!(ghz >= 0)) blame(form, new FieldError(room.name));
  // On a fixed grid a signal takes one channel, whatever is free beside it.
  else if (grid.type !== "flexi" && ghz > labelGhz(grid))
    blame(form, new FieldError(room.name, `A channel of this fixed grid is only ${labelGhz(grid)} GHz wide.`));
  return ghz > 0 ? ghz : 0;
}

function draw() {
  const target = find("#spectrum", HTMLElement);
  form.hidden = !shown?.link.band.length || shown.link.grid.type === "cwdm";
  if (!shown) return fill(target);
  const { network, link, lightpaths, problem } = shown;
  const [slots, ghz] = [slotsOn(network, link, lightpaths), form.hidden ? 0 : wanted(link)];
  const fibres = link.fibres.flatMap((fibre) => [
    link.entry.components && element("h3", "", fibreName(link, fibre)),
    ...fibre.ways.map((way, back) => {
      const title = `To ${link.ends[1 - back].shortName}`;
      if (!way.up || !link.band.length) return row(title, stateChip(way.up ? "up" : "down"));
      const [summary, body] = describeWay(link, way, slots.get(way) ?? [], ghz);
      const key = `${placeName(link)} ${fibre.ports[0]} ${back}`;
      const made = fold(key, [row(title, summary), strip(link, way, slots.get(way) ?? []), scale(link)], ...body);
      return Object.assign(made, { open: link.fibres.length === 1 && !back });
    }),
  ]);
  const unknown = problem && element("p", "problem", `Its lightpaths are not known. ${sentence(problem)}`);
  fill(target, link.band.length > 0 && stripKey("owned"), unknown, ...fibres);
}

/** @type {(link: Link, fibre: Fibre) => string} */
const fibreName = ({ ends }, { ports }) => `Fibre ${portName(ends[0], ports[0])} – ${portName(ends[1], ports[1])}`;

/**
 * A note for its title, and its lists.
 * @type {(link: Link, way: Way, slots: Slot[], ghz: number) => [string, Child[]]}
 */
function describeWay(link, way, slots, ghz) {
  const { grid } = link;
  const fits = way.free.filter((run) => (grid.type === "flexi" ? size([run]) : 1) * labelGhz(grid) >= ghz);
  const ranges = fits.flatMap((run) => (grid.type === "flexi" || !way.counts ? [run] : alike(way, run)));
  const free = ranges.map((run) => [row(spanText(grid, run), dotted(sizeText(grid, run), fibresText(way, run)))]);
  const owners = slots.map(({ name = "", run }) => [row(toLightpath(name), spanText(grid, run))]);
  const found = fits.length ? `${counted(fits.length, "range")} for ${ghz} GHz` : `no room for ${ghz} GHz`;
  return [
    ghz ? found : freeText(link, way),
    [
      element("h3", "", counted(free.length, "free range")),
      list(free),
      ...titled(counted(owners.length, "lightpath"), owners),
    ],
  ];
}

/** The parts of a free range that are free on equally many fibres. @type {(way: Way, run: Run) => Run[]} */
const alike = ({ counts = [] }, range) =>
  counts
    .map(({ run }) => run)
    .filter((run) => overlap(run, range))
    .sort((one, other) => one[0] - other[0]);

/** @type {(way: Way, run: Run) => string | undefined} */
function fibresText({ counts }, range) {
  const found = counts?.filter(({ run }) => overlap(run, range)).map(({ fibres }) => fibres);
  if (!found) return undefined;
  const [least, most] = [Math.min(...found), Math.max(...found)];
  return `on ${least < most ? `${least} to ` : ""}${counted(most, "fibre")}`;
}

form.addEventListener("submit", (event) => event.preventDefault());
room.addEventListener("input", () => {
  note({ room: room.value.trim() });
  draw();
});
