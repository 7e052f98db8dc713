// The bar at the top, and the banners that say when the page is not the plain present.

import { $, h, render, visible } from "./dom.js";
import { count } from "./format.js";
import { icon } from "./icons.js";
import { showHelp } from "./keys.js";
import { isLive, model, select, shown, toggleSkip, update, watch } from "./model.js";
import { switchTheme } from "./theme.js";
import { chooseFile, closeImport, exportLog } from "./transfer.js";
import { returnToPresent } from "./travel.js";
import { button, iconButton } from "./widgets.js";

function condition() {
  const { status, offline } = model;
  if (offline) return ["bad", "Disconnected"];
  if (!isLive()) return ["", status.source === "journal" ? "Journal" : "Recording"];
  if (status.closed) return ["", "Provider closed"];
  return status.trip ? ["past", "In the past"] : ["good", "Connected"];
}

function drawHeader() {
  const { status } = model;
  const [tone, text] = condition();
  document.title = visible(`${status.trip ? "In the past · " : ""}${status.title} · Pawl`);
  document.body.classList.toggle("in-past", Boolean(status.trip));
  render(
    $("header"),
    h("img", { src: "?file=icon.svg", alt: "", width: 22, height: 22 }),
    h("h1", null, "Pawl", h("span", null, status.title)),
    h("span.badge.dot", { class: tone }, text),
    !status.control && h("span.badge", { key: "read-only", title: "Nothing done in this page reaches the app" }, icon("lock"), "Read-only"),
    h("span.grow", { key: "space" }),
    h("nav", { key: "actions" },
      button("Export", exportLog, { icon: "download", class: "quiet", title: "Save the log, with secrets masked" }),
      status.maxImport > 0 && button("Import", chooseFile, { icon: "upload", class: "quiet", title: "Open an export; or drop it on the page" }),
      iconButton("theme", "Switch between light and dark", switchTheme),
      iconButton("keys", "Keys (?)", showHelp),
    ),
  );
}

const banner = (tone, symbol, title, text, ...actions) =>
  h("div.banner", { key: tone, class: tone }, icon(symbol), h("p.grow", null, h("strong", null, title), " ", text), actions);

function tripBanner({ trip, control }) {
  const what = trip.foreign ? " of an imported log" : trip.skipping ? ", with commands skipped" : "";
  const where = !model.holding ? `seq ${trip.seq}` : shown() ? `#${shown()} (seq ${trip.seq})` : "the start";
  const by = model.holding ? "" : " Another page or tool holds it.";
  return banner("past", "past", "The app is showing the past.",
    `Its observers are held at ${where}${what}. Commands still run on the live state.${by}`,
    control && button("Return to the present", returnToPresent, { class: "primary" }));
}

function skipBanner({ last }) {
  const chips = model.skip.slice(0, 8).map((id) => button(["#" + id, icon("close")], () => toggleSkip(id), { class: "chip", title: "Stop skipping it" }));
  return banner("skip", "skip", `Skipping ${count(model.skip.length, "command")}.`,
    ["States and diffs are computed again as if they had not happened. The app's live state is unchanged. ", chips],
    shown() !== last && button("See the result", () => select(last)),
    button("Skip none", () => update({ skip: [] }), { key: "none" }));
}

function drawBanners() {
  const { status, offline, log } = model;
  render(
    $("banners"),
    offline && banner("bad", "close", "Disconnected.", `${offline} This is what was last seen; trying again.`),
    status.trip && !offline && tripBanner(status),
    model.skip.length > 0 && skipBanner(status),
    status.lacks && banner("file", "file", status.source === "journal" ? "This is a journal." : "This is a recording.", status.lacks.join(" "),
      log && button("Close the import", closeImport)),
  );
}

export function startHeader() {
  watch(drawHeader);
  watch(drawBanners);
}
