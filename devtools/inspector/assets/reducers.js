// How often each command came, and how long its reducer took.

import { $, h, render } from "./dom.js";
import { duration, number, slow } from "./format.js";
import { model, noFilter, setFilter, update } from "./model.js";
import { button, note, storeTag } from "./widgets.js";

export function drawReducers(reducers) {
  const timed = model.status.source !== "journal";
  const row = (r) =>
    h("tr", { key: JSON.stringify([r.store, r.name]) },
      h("td", null, h("div", null, storeTag(r.store),
        button(r.name, () => setFilter({ ...noFilter, store: r.store, name: r.name }), { class: "link name", title: "List only these" }))),
      h("td", null, number(r.count)),
      timed && [
        h("td", { class: r.rejected ? "error" : "word" }, number(r.rejected)),
        h("td", null, duration(r.total / r.count)),
        h("td", null, button(duration(r.longest), () => update({ entry: r.slowest, tab: "command" }), { class: r.longest >= slow ? "link slow" : "link", title: "Go to it" })),
      ]);
  const columns = timed ? ["Command", "Count", "Rejected", "Mean", "Slowest"] : ["Command", "Count"];
  render(
    $("reducers"),
    h("table", null, h("thead", null, h("tr", null, columns.map((name) => h("th", null, name)))), h("tbody", null, reducers.map(row))),
    note(timed ? "Over the timeline's span, slowest first. Times include the middleware after the recorder." : "A journal records neither durations nor rejections."),
  );
}
