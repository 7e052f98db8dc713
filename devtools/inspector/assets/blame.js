// The commands that changed one value.

import { call } from "./api.js";
import { $, h, render } from "./dom.js";
import { clock, number, path as pathText } from "./format.js";
import { highlight } from "./json.js";
import { model, scope, select, shown, update, watch } from "./model.js";
import { button, copy, iconButton, note, problem, toast } from "./widgets.js";

export const blame = (store, path) => update({ blame: { store, path, upTo: shown() } });

let asked;
let search = new AbortController();
let found = { rows: [] };

// A search may run the reducers over the whole log, so one that is no longer wanted is stopped.
async function load(before, rows) {
  search.abort();
  const { signal } = (search = new AbortController());
  found = { rows, searching: true };
  draw();
  try {
    const page = await call("blame", { ...scope(), store: model.blame.store, path: model.blame.path, before }, { signal });
    found = { rows: [...rows, ...page.rows], older: page.older };
  } catch (error) {
    if (signal.aborted) return;
    found = { rows, error };
  }
  draw();
}

async function copyValue() {
  const { store, path } = model.blame;
  await call("value", { ...scope(), entry: shown(), store, path }).then((text) => copy(text, "Value copied"), (error) => toast(error.message));
}

function change(c) {
  const below = pathText((c.keys ?? []).slice(model.blame.path.length));
  return h("span.delta", null,
    below && h("span.key", null, below),
    c.before ? h("del", null, highlight(c.before)) : h("span.word", null, "added"),
    c.before && c.after && h("span.word", null, "→"),
    c.after ? h("ins", null, highlight(c.after)) : h("span.word", null, "removed"));
}

const row = (e) =>
  h("button.line", { key: e.id, class: e.id > shown() && "later", "aria-current": e.id === shown(), onclick: () => select(e.id) },
    h("span.id", null, "#" + e.id),
    h("span.name", null, e.name),
    h("span.deltas", null, e.changes.map(change), e.more > 0 && h("span.word", null, `and ${number(e.more)} more`)),
    h("span.time", null, clock(e.time, false)));

function draw() {
  if (!model.blame || !model.status) return;
  const { store, path, upTo } = model.blame;
  const { rows, searching, older, error } = found;
  const { first, last } = model.status;
  const name = store + pathText(path);
  const origin = first > 1 ? "No earlier change is in the log, whose oldest commands were dropped." : "Before that, it had its first value.";
  render(
    $("blame"),
    h("div.head", null,
      h("h2.grow", { title: name }, "What changed ", h("code", null, name)),
      iconButton("copy", "Copy the value as JSON", copyValue),
      iconButton("close", "Close (Esc)", () => update({ blame: null }))),
    h("div.lines", null,
      upTo < last && !error && h("p.note", { key: "later" }, upTo ? `Up to #${upTo}. ` : "At the start. ",
        button("Include later commands", () => update({ blame: { store, path, upTo: last } }), { class: "link" })),
      rows.map(row),
      searching && note("Searching…"),
      error && (error.status === 409 ? note("This cannot be told: " + error.message) : problem(error)),
      older && note(button("Older changes", () => load(rows.at(-1).id, rows), { class: "link" })),
      older === false && note(rows.length > 0 || first > 1 ? origin : "No command changed it: it has its first value.")),
  );
}

export function startBlame() {
  watch(() => {
    $("blame").hidden = !model.blame;
    if (model.blame?.upTo === null) return blame(model.blame.store, model.blame.path); // from a link with no entry
    const wanted = JSON.stringify([model.blame, scope()]);
    if (wanted === asked) return draw();
    asked = wanted;
    search.abort();
    if (!model.blame) return;
    load(model.blame.upTo + 1, []);
    requestAnimationFrame(() => $("state").querySelector("[aria-selected=true]")?.scrollIntoView({ block: "nearest" }));
  });
}
