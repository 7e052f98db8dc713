// The keyboard, and the sheet that lists it.

import { openForm } from "./dispatch.js";
import { $, h, render } from "./dom.js";
import { copyLink } from "./link.js";
import { rowsInView, step } from "./list.js";
import { canSkip, follow, model, select, shown, toggleSkip, update } from "./model.js";
import { openTab } from "./tabs.js";
import { toggleHold } from "./travel.js";
import { iconButton, toast } from "./widgets.js";

const screenful = () => Math.max(1, Math.floor(rowsInView()) - 1);

function skip() {
  if (!canSkip()) toast("Skipping a command takes the running app.");
  else if (shown() > 0) toggleSkip(shown());
}

function escape() {
  if (model.blame) update({ blame: null });
  else follow();
}

const bindings = [
  [["ArrowDown", "j"], "Next command", () => step(1)],
  [["ArrowUp", "k"], "Previous command", () => step(-1)],
  [["PageDown"], "A page later", () => step(screenful())],
  [["PageUp"], "A page earlier", () => step(-screenful())],
  [["Home", "g"], "The start of the log", () => select(0)],
  [["End", "G"], "Follow the newest command", follow],
  [["/"], "Search", () => $("search").select()],
  [["v"], "Into the state: arrows move, Enter shows what changed a value", () => $("state").querySelector("[tabindex='0']")?.focus()],
  [["s"], "Skip this command, or stop skipping it", skip],
  [["t"], "Show this point in the app, or stop", () => (model.status.control ? toggleHold() : toast("This inspector cannot move the app."))],
  [["c"], "Copy a link to this entry", copyLink],
  [["1"], "The command", () => openTab("command")],
  [["2"], "Effects", () => openTab("effects")],
  [["3"], "Reducers", () => openTab("reducers")],
  [["4", "d"], "Dispatch a command", openForm],
  [["Escape"], "Leave a field, close a pane, or return to the present", escape],
  [["?"], "These keys", showHelp],
];

const caps = { ArrowDown: "↓", ArrowUp: "↑", PageDown: "PgDn", PageUp: "PgUp", Escape: "Esc" };

export function showHelp() {
  const help = $("help");
  render(help,
    h("div.head", null, h("h2.grow", null, "Keys"), iconButton("close", "Close", () => help.close())),
    h("dl", null, bindings.map(([keys, text]) => [h("dt", null, keys.map((key) => h("kbd", null, caps[key] ?? key))), h("dd", null, text)])));
  help.showModal();
}

function onkeydown(event) {
  const { key, target } = event;
  if (!model.status || event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey || $("help").open) return;
  if (target.matches("input:not([type=range]), textarea, select")) {
    if (key === "Escape") $("list").focus();
    return;
  }
  if (target.type === "range" && key.length > 1 && key !== "Escape") return; // the slider has its own
  const binding = bindings.find(([keys]) => keys.includes(key));
  if (!binding) return;
  event.preventDefault();
  if (key === "Escape" && !model.blame) $("list").focus();
  binding[2]();
}

export const startKeys = () => addEventListener("keydown", onkeydown);
