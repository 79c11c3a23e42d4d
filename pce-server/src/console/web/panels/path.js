// Computing a path, and lighting it.

import { asked, go } from "../address.js";
import { call, Unreachable } from "../api.js";
import { chip, element, fill, find, goTo, heading } from "../dom.js";
import { markNoPath, markPaths, trace } from "../map/marks.js";
import { placeName, spell, split } from "../ted/places.js";
import { sentence } from "../words.js";
import { blame, clearProblems, FieldError, fieldsOf, isCheckbox, sent, valueOf } from "./forms.js";
import { describeLayers, describePaths, layersBelow } from "./route.js";

/**
 * @import { View } from "../main.js"
 * @import { Network, Site } from "../ted/network.js"
 * @import { NoPath, Path } from "../ted/reports.js"
 * @import { Field } from "./forms.js"
 */

const form = find("#query", HTMLFormElement);
/** The fields that the server takes as numbers. @type {Record<string, RegExp>} */
const NUMBERS = { max_hops: /^[1-9]\d{0,8}$/, margin: /^(\d\d?([.,]\d+)?|100) *(dB)?$/i };

/** @type {(network: Network, field: Field, text: string) => unknown} */
function readField(network, field, text) {
  const kind = field.dataset.complete;
  if (isCheckbox(field)) return true;
  if (field.name === "diverse") return [text];
  if (kind === "mode") return sent(field, [text])[0];
  if (kind) {
    const items = (kind === "places" ? split(network, text) : [text]).map((item) => spell(network, item));
    return kind === "places" ? sent(field, items) : sent(field, items)[0];
  }
  if (!NUMBERS[field.name]) return text;
  if (!NUMBERS[field.name].test(text)) throw new FieldError(field.name);
  return parseFloat(text.replace(",", "."));
}

/** The query of the address, as the server takes it. @param {Network} network */
function readQuery(network) {
  const given = fieldsOf(form).filter((field) => (sent(field, []), asked(field.name)));
  const query = Object.fromEntries(given.map((field) => [field.name, readField(network, field, asked(field.name))]));
  for (const end of ["from", "to"]) if (!query[end]) throw new FieldError(end);
  if (query.from === query.to) throw new FieldError("to", "This is where the path starts.");
  if ("margin" in query && !query.bandwidth && !query.mode)
    throw new FieldError("margin", "A margin needs a rate or a mode.");
  return query;
}

/** @type {View} */
export async function showPath(network) {
  if (!asked("from") && !asked("to"))
    return { content: [element("p", "hint", "Type the two ends, or click two nodes on the map.")] };
  // Looking at a path must not keep its wavelength from the routers.
  /** @type {{paths: Path[], no_path?: NoPath}} */
  const { paths, no_path: noPath } = await call("paths", { query: { hold: "false" }, body: readQuery(network) });
  if (noPath) {
    const marks = markNoPath(network, noPath);
    const where = marks.faults[0] && goTo("Show where it fails", { select: placeName(marks.faults[0]) }, "");
    const title = heading(asked("diverse") ? "No diverse pair" : "No path");
    const why = element("p", "", sentence(noPath.message));
    return { content: [element("section", "no-path", title, why, element("div", "buttons", where))], marks };
  }
  const below = await layersBelow(paths);
  const under = below.flatMap((lightpath) => lightpath.paths);
  return {
    content: [...describePaths(network, paths), ...describeLayers(network, below)],
    marks: { ...markPaths(network, paths), trace: trace(network, "Layers below", under) },
  };
}

/** Fills in one end or both, and computes once there are two. @param {{from?: Site, to?: Site}} ends */
export function askBetween(ends) {
  const fields = ["from", "to"].map((end) => find(`#query [name=${end}]`, HTMLInputElement));
  [ends.from, ends.to].forEach((site, end) => site && (fields[end].value = site.shortName));
  const missing = fields.find((field) => !field.value);
  if (!missing) return form.requestSubmit();
  if (asked("view") !== "path") go({ view: "path" });
  missing.focus();
}

/** @param {() => Network | undefined} latest */
export function offerToLight(latest) {
  const order = find("#light", HTMLFormElement);
  for (const event of ["submit", "reset", "restore"]) form.addEventListener(event, () => clearProblems(order));
  order.addEventListener("submit", async (event) => {
    event.preventDefault();
    const [network, [name, advertise]] = [latest(), fieldsOf(order).map(valueOf)];
    clearProblems(order);
    try {
      if (!name || !network) throw new FieldError("name");
      if (fieldsOf(form).some((field) => valueOf(field) !== asked(field.name)))
        throw new FieldError("name", "The request above has changed. Compute it first.");
      await call("lightpaths", { body: { ...readQuery(network), name, advertise: advertise ? true : undefined } });
      order.reset();
      go({ view: "lightpaths", lightpath: name });
      find("#lightpaths .result", HTMLElement).focus();
    } catch (error) {
      const doubt = error instanceof Unreachable ? " It may have been lit; sending it again is safe." : "";
      blame(order, new FieldError("name", /** @type {Error} */ (error).message + doubt));
    }
  });
}

/** Constraints apply while they are folded away too, so their title names them. */
function showConstraints() {
  const signs = fieldsOf(find("#constraints", HTMLElement))
    .filter(valueOf)
    .map((field) => {
      const label = field.closest("label")?.querySelector("span")?.textContent ?? "";
      const value = field instanceof HTMLSelectElement ? field.selectedOptions[0].text : field.value;
      return chip(isCheckbox(field) ? label : `${label}: ${value}`, "set");
    });
  fill(find("#constraints summary .chips", HTMLElement), ...signs);
}

for (const event of ["input", "change", "restore"]) form.addEventListener(event, showConstraints);
