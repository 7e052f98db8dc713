// The tree of commands, their effects, and the commands that those sent.

import { h } from "./dom.js";
import { count } from "./format.js";
import { icon } from "./icons.js";
import { preview } from "./json.js";
import { select } from "./model.js";
import { note, outcome, section, storeTag } from "./widgets.js";

function line({ depth, command, effect, more }, entry) {
  const guides = Array.from({ length: depth }, () => h("span.guide"));
  if (more) return h("div.line", null, guides, h("span.word", null, `and ${count(more, "more command")}`));
  if (effect) {
    return h("div.line.effect", null, guides, icon("effect"),
      h("span.name", null, effect.name),
      h("span.preview", { title: effect.error, class: effect.error && "error" }, effect.error ?? (effect.standing && "subscription")),
      outcome(effect, !effect.running));
  }
  return h("button.line", { key: command.id, class: command.error && "rejected", "aria-current": command.id === entry.id, onclick: () => select(command.id) },
    guides,
    storeTag(command.store),
    h("span.name", null, command.name),
    h("span.preview", null, command.error ?? preview(command.preview)),
    h("span.id", null, "#" + command.id));
}

export function causes({ rows, earlier }, entry) {
  if (rows.length === 1 && !earlier) return section("Cause and effect", null, note("It came from outside, and led to nothing else."));
  return section("Cause and effect", null,
    earlier && note("The first of these has an earlier cause: choose it to go further, if the log reaches."),
    h("div.causes", { key: "causes" }, rows.map((row) => line(row, entry))));
}
