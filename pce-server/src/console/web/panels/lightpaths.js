// The lightpaths: a list to filter, one of them in full, and its removal.

import { asked, go } from "../address.js";
import { call } from "../api.js";
import { button, element, find, goTo, heading, list, onAction, pager, row, say } from "../dom.js";
import { markPaths, NO_MARKS, trace } from "../map/marks.js";
import { spell } from "../ted/places.js";
import { short } from "../ted/reports.js";
import { labelText } from "../ted/spectrum.js";
import { dotted, number, sentence } from "../words.js";
import { sent } from "./forms.js";
import { describeLayers, describePaths, fetchLightpath, layersBelow, stateChip, toLightpath } from "./route.js";

/**
 * @import { View } from "../main.js"
 * @import { Network } from "../ted/network.js"
 * @import { Lightpath } from "../ted/reports.js"
 */

const PAGE = "50";
const form = find("#filter", HTMLFormElement);

/** @type {View} */
export function showLightpaths(network) {
  form.hidden = Boolean(asked("lightpath"));
  return form.hidden ? showOne(network) : showList(network);
}

/** @type {View} */
async function showList(network) {
  const [through] = sent(find("#filter [name=through]", HTMLInputElement), [spell(network, asked("through"))]);
  const query = { name: asked("named"), state: asked("state"), through, after: asked("after") };
  /** @type {{lightpaths: Lightpath[], next?: string}} */
  const { lightpaths, next } = await call("lightpaths", { query: { ...query, limit: PAGE } });
  const states = ["up", "degraded", "down", "broken"].filter((state) => network.lightpaths[state]);
  const counts = states.map((state) => stateChip(state, `${number(network.lightpaths[state])} ${state}`));
  const isFiltered = Object.values(query).some(Boolean);
  const none = isFiltered ? "No lightpath matches." : "There are none yet. Compute a path, and light it under a name.";
  const items = lightpaths.map((it) => [row(toLightpath(it.name), stateChip(it.state)), summary(network, it)]);
  const body = [
    counts.length > 0 && element("div", "chips", element("small", "", "In all"), ...counts),
    items.length ? list(items, "rows") : element("p", "hint", none),
    pager("after", !query.after, next),
  ];
  return { content: [element("section", "", ...body)], marks: NO_MARKS };
}

/** @type {(network: Network, lightpath: Lightpath) => HTMLElement} */
function summary(network, { paths: [path, ...others] }) {
  if (!path) return element("small", "", "Nothing is left of its route");
  const label = path.hops.find((hop) => hop.label)?.label;
  const ends = [path.from, path.to].map(({ node }) => short(network, node)).join(path.bidirectional ? " ↔ " : " → ");
  const rate = path.gbps !== undefined && `${number(path.gbps)} Gb/s`;
  return element("small", "", dotted(ends, rate, label && labelText(label), others.length > 0 && "protected"));
}

/** @type {View} */
async function showOne(network) {
  const back = goTo("← All lightpaths", { lightpath: "" }, "plain back");
  const lightpath = await fetchLightpath(asked("lightpath")).catch((/** @type {Error} */ error) => error);
  if (lightpath instanceof Error) return { content: [back, element("p", "problem", sentence(lightpath.message))] };
  const { name, state, why, paths, link } = lightpath;
  const below = await layersBelow(paths);
  const asLink = link && goTo("Show as a link", { select: `${link.from.node}:${link.from.port}` }, "");
  const about = [
    heading(name, stateChip(state)),
    summary(network, lightpath),
    why && element("p", "problem", sentence(why)),
    element("div", "buttons", asLink, button("Remove…", "remove", "danger")),
  ];
  const under = below.flatMap((it) => it.paths);
  return {
    content: [back, element("div", "", ...about), ...describePaths(network, paths), ...describeLayers(network, below)],
    marks: { ...markPaths(network, paths), trace: trace(network, "Layers below", under) },
  };
}

const dialog = find("#confirm", HTMLDialogElement);
let doomed = "";
onAction("remove", () => {
  doomed = asked("lightpath");
  say("#confirm h2", `Remove ${doomed}?`);
  say("#confirm .problem", "");
  dialog.showModal();
});
onAction("keep", () => dialog.close());
onAction("remove-now", async () => {
  try {
    await call(`lightpaths/${encodeURIComponent(doomed)}`, { method: "DELETE" });
    dialog.close();
    go({ lightpath: "" });
  } catch (error) {
    say("#confirm .problem", sentence(/** @type {Error} */ (error).message));
  }
});
form.addEventListener("change", ({ target }) => target instanceof HTMLSelectElement && form.requestSubmit());
