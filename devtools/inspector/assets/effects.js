// The effects that are running, and those that ended last.

import { call, resource } from "./api.js";
import { $, h, render } from "./dom.js";
import { clock, number } from "./format.js";
import { isLive, model, update } from "./model.js";
import { note, outcome, problem, section, storeTag, toast } from "./widgets.js";

async function showCause(effect) {
  try {
    update({ entry: (await call("entry", { log: model.log, seq: effect.cause })).id, tab: "command" });
  } catch (error) {
    toast(error.message);
  }
}

const line = (e) =>
  h(e.cause ? "button.line" : "div.line", { key: e.id, title: e.cause && "Go to the command that started it", onclick: e.cause && (() => showCause(e)) },
    storeTag(e.store),
    h("span.name", null, e.name),
    h("span.preview", { title: e.error, class: e.error && "error" }, e.error ?? (e.standing && "subscription")),
    outcome(e),
    h("span.time", null, clock(e.start, false)));

function draw(list, error) {
  if (error) return render($("effects"), problem(error));
  if (model.status.source === "journal") return render($("effects"), h("p.blank", null, "A journal does not record effects."));
  render(
    $("effects"),
    section(isLive() ? "Running now" : "Running when it was exported", null,
      list.running.map(line), list.running.length === 0 && note("None."), list.more > 0 && note(`${number(list.more)} more are running.`)),
    section("Ended", null, list.ended.map(line), list.ended.length === 0 && note("None.")),
  );
}

export function startEffects() {
  let ticks = 0; // running effects age while the log stands still
  const refresh = resource(() => (model.tab === "effects" ? ["effects", { log: model.log }, {}, model.status.revision, ticks] : null), draw);
  setInterval(() => {
    if (document.hidden || !model.status?.running) return;
    ticks++;
    refresh();
  }, 1000);
}
