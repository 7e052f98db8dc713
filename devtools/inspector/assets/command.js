// The entry on show: its command, what it changed, and its causes.

import { call, resource } from "./api.js";
import { blame } from "./blame.js";
import { causes } from "./causes.js";
import { editAgain } from "./dispatch.js";
import { $, h, render } from "./dom.js";
import { hideCommand } from "./filters.js";
import { count, duration, moment, number, slow } from "./format.js";
import { highlight } from "./json.js";
import { copyLink } from "./link.js";
import { canSkip, isEmpty, model, scope, setFilter, shown, toggleSkip, watch } from "./model.js";
import { toggleHold } from "./travel.js";
import { Tree } from "./tree.js";
import { button, copy, iconButton, note, problem, section, storeTag, toast } from "./widgets.js";

let entry, failure, payload, family;
let refreshPayload;
const tree = new Tree(() => refreshPayload());

const payloadText = (e) => call("value", { log: model.log, entry: e.id });
const report = (error) => toast(error.message);

function heading(e) {
  const skipped = model.skip.includes(e.id);
  const fact = (text, attributes) => text && h("span", attributes, text);
  return h("div.heading", { key: "heading" },
    h("div.title", null,
      h("h2", null, e.name),
      storeTag(e.store),
      e.error ? h("span.badge.bad", null, "Rejected") : skipped && h("span.badge.skip", null, "Skipped"),
      h("nav", { key: "tools" },
        iconButton("filter", "List only this command", () => setFilter({ name: e.name, hide: [] })),
        iconButton("hide", "Hide this command from the list", () => hideCommand(e.name)),
        iconButton("link", "Copy a link to this entry (c)", copyLink))),
    h("p.facts", null,
      fact("#" + e.id),
      fact(e.seq && "seq " + e.seq),
      fact(moment(e.time)),
      fact(e.duration > 0 && duration(e.duration), { class: e.duration >= slow && "slow" }),
      fact(e.reaction && "a reaction"),
      fact(e.replicated && "from another node"),
      fact(e.site?.split("/").at(-1), { title: e.site })),
    h("div.actions", null,
      model.status.control && button("Show in the app", toggleHold, { icon: "past", "aria-pressed": model.holding, title: "Move the app's observers to this point (t)" }),
      canSkip() && !e.error && button("Skip", () => toggleSkip(e.id), { icon: "skip", "aria-pressed": skipped, title: "Compute the states without this command (s)" }),
      model.status.control && !e.isSet &&
        button("Send again…", () => payloadText(e).then((text) => editAgain(e, text), report), { icon: "send", title: "Open it in the dispatch form" })));
}

function fields(e) {
  const copyButton = iconButton("copy", "Copy as JSON", () => payloadText(e).then((text) => copy(text, "Command copied"), report));
  const body = payload?.size > 0 ? tree.draw(payload, { name: "Fields" })
    : payload && (payload.text === "{}" ? note("It has no fields.") : h("pre", null, highlight(payload.text)));
  return section(e.isSet ? "New state" : "Fields", copyButton, body);
}

function diff(e) {
  const change = (c) =>
    h("div.change", { class: c.before && c.after && (c.before + c.after).length < 32 && "short" },
      button(c.path || "(the whole state)", () => blame(e.store, c.keys ?? []), { class: "path", title: "See what else changed it" }),
      c.before && h("del", null, highlight(c.before)),
      c.after && h("ins", null, highlight(c.after)));
  const nothing = e.error ? "It was rejected, so nothing changed." : e.skipped ? "It is skipped, so nothing changes." : "Nothing changed.";
  return section("Diff", e.changes.length > 0 && count(e.changes.length + e.more, "change"),
    e.changes.length > 0 ? h("div.changes", null, e.changes.map(change)) : note(e.noDiff ? "No diff: " + e.noDiff : nothing),
    e.more > 0 && note(`${number(e.more)} more are not listed.`));
}

function draw() {
  if (model.tab !== "command") return;
  if (shown() === 0) {
    const text = isEmpty() ? "There is no command to show yet." : "This is the start of the log, before its first command.";
    return render($("command"), h("p.blank", null, text));
  }
  if (!entry) return render($("command"), failure && problem(failure));
  render($("command"), heading(entry), entry.error && h("pre.problem", { key: "error" }, entry.error), fields(entry), diff(entry), family && causes(family, entry));
}

// ofEntry asks about the entry on show. What is on the page stays while the server is away.
const ofEntry = (ask, keep) =>
  resource(
    () => (model.tab === "command" && shown() > 0 ? ask({ log: model.log, entry: shown() }) : null),
    (answer, error) => {
      if (error && !error.status) return;
      keep(answer, error);
      draw();
    },
  );

export function startCommand() {
  ofEntry((which) => ["entry", { ...which, ...scope() }], (answer, error) => ([entry, failure] = [answer, error]));
  refreshPayload = ofEntry((which) => ["payload", which, tree.request], (answer) => (payload = answer));
  ofEntry((which) => ["causes", which, {}, model.laggingRevision], (answer) => (family = answer));
  watch(draw);
}
