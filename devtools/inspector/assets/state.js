// The states of all the stores, after the entry on show.

import { resource } from "./api.js";
import { blame } from "./blame.js";
import { $, h, render } from "./dom.js";
import { isFiltered, isLive, model, scope, select, shown, watch } from "./model.js";
import { Tree } from "./tree.js";
import { button, note, problem, storeTag } from "./widgets.js";

let answer, failure;
let refresh;
const tree = new Tree(() => refresh(), ([store, ...path]) => blame(store, path));

const isNow = () => isLive() && model.entry === null && !isFiltered();

const label = (store) => [storeTag(store.key), store.type && h("span.type", { title: store.type }, store.type.replace(/^\w+\./, ""))];

function draw() {
  const when = !answer ? "" : isNow() ? "now" : answer.entry ? `after #${answer.entry}` : "at the start";
  render(
    $("state-head"),
    h("h2", null, "State ", h("span", null, when)),
    model.skip.length > 0 ? h("span.badge.skip", null, "recomputed") : h("span.hint", null, "Click a value to see what changed it"),
  );
  if (!answer) return render($("state"), failure && problem(failure));
  const rejected = answer.stores.flatMap((store) => store.rejected ?? []);
  const root = { id: "", members: answer.stores, more: answer.more, size: answer.stores.length + answer.more };
  render(
    $("state"),
    rejected.map((r) => h("p.problem", null, button("#" + r.id, () => select(r.id), { class: "link" }), " is now rejected, and changes nothing: ", r.error)),
    tree.draw(root, { name: "State", label, picked: model.blame && [model.blame.store, ...model.blame.path] }),
    root.size === 0 && note("There is no store to show."),
  );
}

export function startState() {
  refresh = resource(
    () => ["state", { ...scope(), entry: shown(), live: isNow() }, tree.request, isNow() && model.status.stores, shown() || model.status.first],
    (fresh, error) => {
      if (error && !error.status) return; // keep what was last seen
      const moved = fresh?.entry !== answer?.entry;
      [answer, failure] = [fresh, error];
      draw();
      if (moved && model.entry !== null && !model.blame) $("state").querySelector(".changed, .added")?.scrollIntoView({ block: "nearest" });
    },
  );
  // A large tree is drawn again only for what it shows.
  let drawn;
  watch(() => {
    const now = JSON.stringify([model.blame, isNow(), model.skip]);
    if (now !== drawn) draw();
    drawn = now;
  });
}
