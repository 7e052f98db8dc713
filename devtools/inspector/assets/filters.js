// The search box and the filters above the list.

import { $, h, render } from "./dom.js";
import { duration } from "./format.js";
import { icon } from "./icons.js";
import { model, select, setFilter, watch } from "./model.js";
import { button, menu } from "./widgets.js";

export const hideCommand = (name) => setFilter({ name: "", hide: [...new Set([...model.filter.hide, name])] });

// "#123" goes to that entry, and any other text is searched for.
const jump = /^#(\d{0,15})$/;
let typed = null; // what is in the box, until it is the filter
let timer;

function oninput(event) {
  typed = event.target.value;
  clearTimeout(timer);
  if (!jump.test(typed)) timer = setTimeout(apply, 150);
}

function apply() {
  if (typed === null) return;
  const id = jump.exec(typed)?.[1];
  if (id) select(Number(id));
  setFilter({ text: id === undefined ? typed : "" });
  typed = null;
}

function onkeydown(event) {
  if (event.key !== "Enter" && event.key !== "ArrowDown") return;
  event.preventDefault();
  apply();
  $("list").focus();
}

const chip = (text, remove) => button([h("span", null, text), icon("close")], remove, { class: "chip", title: "Remove this filter" });

function draw() {
  const { filter, status } = model;
  const choice = (name, label, options) =>
    menu(label, filter[name], options, (value) => setFilter({ [name]: value }), { class: filter[name] && "set" });
  const stores = [...new Set([...status.stores, filter.store])].filter(Boolean);
  const saysOutcomes = status.source !== "journal";
  render(
    $("filters"),
    h("label.search", null, icon("search"),
      h("input", {
        id: "search", type: "search", value: typed ?? filter.text, oninput, onkeydown, autocomplete: "off", spellcheck: "false",
        placeholder: "Search names, fields and errors, or #id", "aria-label": "Search",
      }),
      h("kbd", null, "/"),
    ),
    h("div.choices", null,
      choice("store", "Store", [["", "All stores"], ...stores.map((name) => [name, name])]),
      saysOutcomes && choice("outcome", "Outcome", [["", "Any outcome"], ["committed", "Committed"], ["rejected", "Rejected"]]),
      saysOutcomes && choice("slow", "Duration", [["", "Any duration"], ...[1e5, 1e6, 1e7, 1e8].map((ns) => [String(ns), "≥ " + duration(ns)])]),
      filter.name && chip("only " + filter.name, () => setFilter({ name: "" })),
      filter.hide.map((name) => chip("not " + name, () => setFilter({ hide: filter.hide.filter((n) => n !== name) }))),
    ),
  );
}

export const startFilters = () => watch(draw);
