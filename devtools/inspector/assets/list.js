// The list of commands. It holds one page of rows, and draws only those in view.

import { call, oneAtATime } from "./api.js";
import { $, h, render } from "./dom.js";
import { clock, count, duration, number, slow } from "./format.js";
import { icon } from "./icons.js";
import { preview } from "./json.js";
import { follow, isFiltered, isLive, model, noFilter, select, setFilter, shown, update, watch } from "./model.js";
import { button, storeTag, toast } from "./widgets.js";

const rowHeight = 28; // as in panes.css
const tallest = 8e6; // pixels; past this the scroll bar is scaled, since browsers cap an element's height
const pageSize = 200;

const list = $("list");
let page = { total: 0, offset: 0, rows: [] };
let failure = "";
let loaded = ""; // which list, at which length, the page is from
let reveal = null; // the entry to scroll to
let placed = 0; // the scrollTop that was last set from here

const parameters = () => ({ log: model.log, ...model.filter });
const version = () => JSON.stringify([parameters(), model.status.first, model.status.last]);
const rowAt = (index) => page.rows[index - page.offset];

export const rowsInView = () => list.clientHeight / rowHeight;
const pixelsPerRow = () =>
  page.total * rowHeight <= tallest ? rowHeight : (tallest - list.clientHeight) / (page.total - rowsInView());
const topRow = () => list.scrollTop / pixelsPerRow();

function scrollToRow(index) {
  list.scrollTop = index * pixelsPerRow();
  placed = list.scrollTop;
}

// Scrolling away from the end stops following it.
function noticeScroll() {
  const atEnd = list.scrollTop + list.clientHeight >= list.scrollHeight - 2;
  if (model.entry === null && list.scrollTop < placed - 2 && !atEnd) select((seen.entry = shown()));
}

function covers() {
  const top = Math.floor(topRow());
  const margin = 10;
  return page.offset <= Math.max(0, top - margin) && page.offset + page.rows.length >= Math.min(page.total, top + rowsInView() + margin);
}

const load = oneAtATime(async () => {
  if (!model.status) return;
  const wanted = version();
  const following = model.entry === null;
  const revealing = following ? null : reveal;
  if (following ? wanted === loaded && page.offset + page.rows.length === page.total : wanted === loaded && revealing === null && covers()) return;

  // Holding on to the top row keeps the list still while old entries are dropped.
  const top = Math.floor(topRow());
  const anchor = revealing === null ? rowAt(top)?.id : Math.max(1, revealing);
  const where = following ? {} : anchor ? { anchor } : { offset: Math.max(0, top - pageSize / 2) };
  const asked = JSON.stringify(parameters());
  let fresh;
  try {
    fresh = await call("list", { ...parameters(), ...where, limit: pageSize });
  } catch (error) {
    failure = error.message;
    return draw();
  }
  if (!model.status || asked !== JSON.stringify(parameters())) return;
  noticeScroll();
  const before = topRow();
  [page, loaded, failure] = [fresh, wanted, ""];
  $("extent").style.height = Math.min(page.total * rowHeight, tallest) + "px";
  if (revealing !== null) {
    scrollToRow(page.anchor - Math.floor(rowsInView() / 2));
    if (reveal === revealing) reveal = null;
  } else if (!following && anchor && page.anchor !== top) scrollToRow(before + page.anchor - top);
  if (following) update({ newest: page.rows.at(-1)?.id ?? 0 });
  draw();
});

function draw() {
  if (!model.status) return;
  noticeScroll();
  if (model.entry === null) scrollToRow(page.total);
  const top = topRow();
  const first = Math.floor(top);
  const current = model.entry ?? rowAt(page.total - 1)?.id;
  const rows = [];
  for (let i = first; i < Math.min(page.total, first + rowsInView() + 1); i++) {
    rows.push(rowAt(i) ? row(rowAt(i), i, current) : h("div.row.waiting", { key: "at" + i }));
  }
  $("rows").style.transform = `translateY(${list.scrollTop - (top - first) * rowHeight}px)`;
  render($("rows"), rows);
  list.setAttribute("aria-activedescendant", "row-" + current);
  drawCount();
}

function row(e, index, current) {
  return h(
    "div.row",
    {
      key: e.id, id: "row-" + e.id, role: "option", "aria-selected": e.id === current, "aria-posinset": index + 1, "aria-setsize": page.total,
      class: e.error ? "rejected" : model.skip.includes(e.id) && "skipped", onclick: () => select(e.id),
    },
    h("span.id", null, e.id),
    storeTag(e.store),
    h("span.name", null, (e.cause || e.effect) && icon("caused"), e.name),
    h("span.preview", null, e.error ?? preview(e.preview)),
    e.effects && h("span.spark", { title: "Starts " + e.effects.join(", ") }, icon("effect")),
    e.duration >= slow && h("span.slow", null, duration(e.duration)),
    h("span.time", null, clock(e.time, false)),
  );
}

function drawCount() {
  const { first, last } = model.status;
  const all = count(last + 1 - first, "command");
  const none = isFiltered() ? "No command matches." : isLive() ? "No commands yet. They appear as the app dispatches them." : "This file has no commands.";
  list.dataset.empty = page.total === 0 && loaded ? none : "";
  $("log").style.setProperty("--digits", String(last).length);
  $("log").style.setProperty("--letters", Math.min(13, Math.max(3, ...model.status.stores.map((name) => name.length))));
  const newer = isFiltered() ? "Follow" : `${number(last - Math.max(model.entry, first - 1))} newer`;
  render(
    $("count"),
    h("span.grow", null, failure || (isFiltered() ? `${number(page.total)} of ${all}` : all), first > 1 && ` · ${number(first - 1)} older dropped`),
    isFiltered() && button("Clear filters", () => setFilter(noFilter), { class: "link" }),
    model.entry !== null && model.entry < last && button(newer + " ↓", follow, { class: "link" }),
  );
}

let steps = Promise.resolve();

// step chooses the entry this many rows further down the list.
export function step(by) {
  const { first, last } = model.status;
  const within = (n, low, high) => Math.max(low, Math.min(high, n));
  if (!isFiltered()) {
    const id = within(Math.max(shown(), first - 1) + by, first - 1, last);
    return select(id < first ? 0 : id);
  }
  steps = steps
    .then(async () => {
      const from = shown();
      const near = await call("list", { ...parameters(), anchor: Math.max(1, from), limit: 2 * Math.abs(by) + 2 });
      const listed = near.rows[near.anchor - near.offset]?.id === from;
      const to = near.rows[within(near.anchor - near.offset + by - (by > 0 && !listed ? 1 : 0), 0, near.rows.length - 1)];
      if (to) select(to.id);
    })
    .catch((error) => toast(error.message));
}

const seen = { entry: null, list: "", rows: 0 };

function bringIntoView(index) {
  if (index < topRow()) scrollToRow(index);
  else if (index + 1 > topRow() + rowsInView()) scrollToRow(index + 1 - rowsInView());
}

// A banner or a smaller window must not push the chosen row out of sight.
function keepChosenInView() {
  const at = page.rows.findIndex((e) => e.id === model.entry);
  const index = page.offset + at;
  if (at >= 0 && index >= topRow() && index < topRow() + seen.rows) bringIntoView(index);
  seen.rows = rowsInView();
}

function showChosen() {
  const name = JSON.stringify(parameters());
  if (model.entry !== null && (model.entry !== seen.entry || name !== seen.list)) {
    const at = name === seen.list ? page.rows.findIndex((e) => e.id === model.entry) : -1;
    reveal = at < 0 ? model.entry : null;
    if (at >= 0) bringIntoView(page.offset + at);
  }
  if (model.entry === null && seen.entry !== null) [placed, reveal] = [0, null];
  Object.assign(seen, { entry: model.entry, list: name });
}

export function startList() {
  const refresh = () => {
    draw();
    load();
  };
  list.addEventListener("scroll", refresh, { passive: true });
  new ResizeObserver(() => {
    keepChosenInView();
    refresh();
  }).observe(list);
  watch(() => {
    showChosen();
    refresh();
  });
}
