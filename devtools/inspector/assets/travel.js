// Moves the app's observers to the entry on show, while model.holding is set.

import { address, call, oneAtATime } from "./api.js";
import { reconnect } from "./connection.js";
import { follow, model, scope, shown, update, watch } from "./model.js";
import { toast } from "./widgets.js";

const page = crypto.getRandomValues(new Uint32Array(4)).join("-");
const post = { body: "" };

let place = null; // where this page has put the app
let revision = 0; // of the status that tells of that move
let keeping = false;

export const toggleHold = () => update({ holding: model.status.control && !model.holding, entry: shown() });

// returnToPresent also ends a trip that another page or tool began.
export function returnToPresent() {
  if (!model.holding) call("resume", {}, post).then(reconnect, (error) => toast(error.message));
  follow();
}

const move = oneAtATime(async () => {
  const target = model.holding && model.entry !== null ? { ...scope(), entry: model.entry } : null;
  if (JSON.stringify(target) === JSON.stringify(place)) {
    if (place && model.status?.revision >= revision && !model.status.trip) update({ holding: false }); // the app has resumed
    return;
  }
  try {
    if (target) revision = await call("travel", { ...target, page }, post);
    else await call("resume", { page }, post);
    if (!place || !target) reconnect(); // or the banner would wait for the page's rest to end
    place = target;
    keep();
  } catch (error) {
    if (!target) place = null; // the hold runs out by itself
    else toast("The app was not moved: " + error.message);
    update({ holding: false });
  }
});

// keep has a request open for as long as the page holds the app. It uses no timer,
// since a browser slows those in a hidden tab, where the user is looking at the app.
async function keep() {
  if (keeping) return;
  keeping = true;
  while (place) {
    const asked = place;
    const held = await call("hold", { page }, post).catch(() => false);
    if (!held && place === asked) {
      place = null;
      update({ holding: false });
    }
  }
  keeping = false;
}

export function startTravel() {
  watch(move);
  addEventListener("pagehide", () => {
    if (place || model.holding) navigator.sendBeacon(address("resume", { page }));
    update({ holding: false });
  });
}
