// Keeps the console in step with the server, and says so when it is not.

import { call, Refusal, Unreachable } from "./api.js";
import { find, say } from "./dom.js";
import { showFeeds, showNoPaths, showRate, showSessions } from "./panels/activity.js";
import { readNetwork } from "./ted/network.js";
import { counted, dotted, sentence, when } from "./words.js";

/**
 * @import { Feed } from "./panels/activity.js"
 * @import { Network } from "./ted/network.js"
 * @typedef {{ready: boolean, uptime_seconds: number, requests: number, feeds: Feed[], reload_error: string | null,
 *   ted: {version: number, nodes: number, links: number} | null}} Status
 */

const POLL_MILLISECONDS = 1000;
/** A server that is well answers these calls at once. */
const BRIEF = { seconds: 4 };

/** @type {(text: string, kind: string, warning?: string) => void} */
function showState(text, kind, warning = "") {
  find("#state", HTMLElement).className = `chip ${kind}`;
  say("#state", text);
  say("#warning", warning);
}

/** @param {Status} status */
function showStatus({ ready, ted, feeds, reload_error: why, uptime_seconds: uptime, requests }) {
  if (!ted) showState("Not ready", "bad", "The server has no TED yet.");
  else if (!ready) showState("Not ready", "bad", "The server takes no PCEP sessions.");
  else if (feeds.every(({ up }) => up)) showState("Ready", "good");
  else showState("Feed lost", "warn", "A feed is lost. The server answers from the last TED that it had.");
  showFeeds(feeds, Boolean(ted), why);
  showRate(uptime, requests);
}

/** @param {(network: Network) => Promise<void>} adopt */
export async function follow(adopt) {
  let [version, uptime, heard, isLoading] = [NaN, 0, NaN, false];
  /** Why the TED could not be fetched, until it can. @type {unknown} */
  let failure;

  /** A large TED takes a while, in which the server is still watched. @param {NonNullable<Status["ted"]>} ted */
  async function load(ted) {
    [version, isLoading] = [ted.version, true];
    try {
      const network = readNetwork(await call("ted/lit"));
      const lit = Object.values(network.lightpaths).reduce((sum, count) => sum + count, 0);
      const size = [counted(ted.nodes, "node"), counted(ted.links, "link"), lit > 0 && counted(lit, "lightpath")];
      failure = undefined;
      say("#summary", dotted(...size, `TED version ${ted.version}`));
      await adopt(network);
    } catch (error) {
      if (!(error instanceof Refusal || error instanceof Unreachable)) reportError(error);
      [version, failure] = [NaN, error];
    }
    isLoading = false;
  }

  for (;;) {
    try {
      /** @type {Status} */
      const status = await call("status", BRIEF);
      if (!status.feeds) throw new Unreachable("Something other than the server answers.");
      // A server that has restarted may count its versions afresh.
      if (status.uptime_seconds < uptime) version = NaN;
      uptime = status.uptime_seconds;
      if (status.ted && status.ted.version !== version && !isLoading) load(status.ted);
      if (failure && status.ted) throw failure;
      heard = Date.now();
      document.body.classList.remove("old");
      showStatus(status);
      showSessions((await call("sessions", BRIEF)).sessions);
      showNoPaths((await call("no-paths", BRIEF)).no_paths);
    } catch (error) {
      const why = sentence(error instanceof Error ? error.message : String(error));
      const age = heard ? ` What you see is old, from ${when(heard)}.` : "";
      showState(error instanceof Refusal ? "Refused" : "Not reachable", "bad", why + age);
      document.body.classList.add("old");
      if (!isLoading) version = NaN;
    }
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
  }
}
