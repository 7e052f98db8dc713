// Follows the log's status, at a pace that the app and the page can both afford.

import { call, settled, sleep } from "./api.js";
import { model, openLog, update } from "./model.js";
import { toast } from "./widgets.js";

const shortestPause = 120;
const longestPause = 5000;
const retryPause = 1000;

let poll = new AbortController();
let wake = () => {};

// reconnect asks for the status now, as when another log has been chosen.
export function reconnect() {
  poll.abort();
  wake();
}

const pause = (ms) => Promise.race([sleep(ms), new Promise((resolve) => (wake = resolve))]);

export async function connect() {
  setInterval(() => {
    if (model.status && model.status.revision !== model.laggingRevision) update({ laggingRevision: model.status.revision });
  }, 1000);
  // A hidden page asks for nothing: browsers allow a site only a few connections.
  document.addEventListener("visibilitychange", reconnect);
  for (let instance; ; ) {
    if (document.hidden && model.status) {
      await new Promise((resolve) => (wake = resolve));
      continue;
    }
    poll = new AbortController();
    try {
      const { log } = model;
      const known = model.status && !model.offline && { instance, after: model.status.revision };
      const status = await call("status", { log, ...known }, { signal: poll.signal });
      if (log !== model.log) continue;
      if (instance && status.instance !== instance) return restart();
      instance = status.instance;
      update({ status, offline: "" });

      // Rest for twice as long as the views took to catch up.
      const start = performance.now();
      await null;
      await Promise.race([settled(), pause(longestPause)]);
      if (model.status && !poll.signal.aborted) await pause(Math.min(longestPause, Math.max(shortestPause, 2 * (performance.now() - start))));
    } catch (error) {
      if (poll.signal.aborted) continue;
      if (error.status === 410) {
        toast(error.message);
        openLog("");
        continue;
      }
      update({ offline: error.message });
      if (!model.status) toast(error.message);
      await pause(retryPause);
    }
  }
}

// restart loads the page of the app's new run, where the old IDs mean nothing.
function restart() {
  history.replaceState(null, "", location.origin + location.pathname + location.search);
  location.reload();
}
