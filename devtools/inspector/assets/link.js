// Keeps the address in step with the view, so that it can be shared and reloaded.

import { query } from "./api.js";
import { reconnect } from "./connection.js";
import { model, noFilter, openLog, shown, update, watch } from "./model.js";
import { copy } from "./widgets.js";

function link(entry) {
  const { log, filter, skip, blame } = model;
  const hash = query({ entry, log, ...filter, skip: skip.join(), blame: blame?.store, path: blame?.path });
  return location.origin + location.pathname + location.search + (hash && "#" + hash);
}

export const copyLink = () => copy(link(shown()), "Link copied");

const isID = (text) => /^\d{1,15}$/.test(text);

function read(url) {
  const given = new URLSearchParams(new URL(url).hash.slice(1));
  const text = (name) => given.get(name) ?? "";
  if (text("log") !== model.log) {
    openLog(text("log"));
    reconnect();
  }
  const filter = Object.fromEntries(Object.keys(noFilter).map((name) => [name, text(name)]));
  const entry = isID(text("entry")) ? Number(text("entry")) : null;
  update({
    entry,
    filter: { ...filter, slow: isID(filter.slow) ? filter.slow : "", hide: given.getAll("hide") },
    newest: 0,
    skip: text("skip").split(",").filter(isID).map(Number),
    blame: given.has("blame") ? { store: text("blame"), path: given.getAll("path"), upTo: entry } : null,
    holding: false, // a link never moves the app
  });
}

export function startLinks() {
  read(location.href);
  addEventListener("hashchange", (event) => read(event.newURL));
  // Browsers limit how often the address may change.
  let timer;
  let written = link(model.entry);
  watch(() => {
    if (link(model.entry) === written) return;
    written = link(model.entry);
    clearTimeout(timer);
    timer = setTimeout(() => history.replaceState(null, "", written), 150);
  });
}
