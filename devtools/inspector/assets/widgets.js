// Small pieces that several panes use.

import { $, h, render } from "./dom.js";
import { duration } from "./format.js";
import { icon } from "./icons.js";
import { model } from "./model.js";

// button shows its label, and iconButton has it as a tooltip.
export const button = (label, onclick, { icon: name, ...attributes } = {}) =>
  h("button", { type: "button", onclick, ...attributes }, name && icon(name), label);

export const iconButton = (name, label, onclick, attributes) =>
  h("button.quiet.square", { type: "button", onclick, title: label, "aria-label": label, ...attributes }, icon(name));

export function menu(label, value, options, choose, attributes) {
  const onchange = (event) => choose(event.target.value);
  return h("select", { "aria-label": label, value, onchange, ...attributes }, options.map(([v, text]) => h("option", { value: v }, text)));
}

const hues = [255, 165, 55, 330, 210, 120, 295, 85];

const hueOf = new Map(); // a store keeps its colour as others open

export function storeTag(name) {
  for (const store of hueOf.has(name) ? [] : [...model.status.stores, name]) {
    if (!hueOf.has(store)) hueOf.set(store, hues[hueOf.size % hues.length]);
  }
  return h("span.store", { style: { "--hue": hueOf.get(name) }, title: name }, name);
}

export const note = (...children) => h("p.note", null, children);

export const problem = (error) => h("p.problem", null, error.message ?? error);

export const section = (title, aside, ...children) =>
  h("section", { key: title }, h("h3", null, title, aside && h("span.aside", null, aside)), children);

// outcome says how a run of an effect stands, unless only its name is known.
export function outcome(effect, timed = true) {
  if (effect.start.startsWith("0001")) return null;
  const state = effect.running ? "running" : effect.cancelled ? "cancelled" : effect.error ? "failed" : "done";
  return h("span.outcome", { class: state }, state, timed && ` · ${duration(effect.duration)}`);
}

let toastTimer;

export function toast(text) {
  render($("toast"), text);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => render($("toast")), 2000 + 50 * text.length);
}

export async function copy(text, done) {
  try {
    await navigator.clipboard.writeText(text);
    toast(done);
  } catch {
    toast("The browser does not let this page copy.");
  }
}
