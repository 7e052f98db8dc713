// Draws a JSON value that the server has opened only as far as the user has.

import { h } from "./dom.js";
import { count, number } from "./format.js";
import { icon } from "./icons.js";
import { highlight } from "./json.js";
import { button } from "./widgets.js";

const pageSize = 50; // as on the server

export class Tree {
  views = {}; // by node ID: {open, limit, find}
  #focus = null; // the ID of the row that Tab stops at

  // refresh asks for the tree again. pick, if given, gets the path of a clicked value.
  constructor(refresh, pick) {
    this.refresh = refresh;
    this.pick = pick;
  }

  get request() {
    return { body: JSON.stringify(this.views) };
  }

  set(id, view) {
    this.views[id] = { ...this.views[id], ...view };
    this.refresh();
  }

  // draw returns the members of root. label may name the top ones in its own way.
  draw(root, { name, picked, label }) {
    const rows = this.#members(root, [], { picked: JSON.stringify(picked), label });
    const items = rows.filter((row) => row.matches("[role=treeitem]"));
    (items.find((item) => item.key === this.#focus) ?? items[0])?.setAttribute("tabindex", 0);
    return h("div.tree", { key: "tree", role: "tree", "aria-label": name, onkeydown: moveFocus }, rows);
  }

  #members(node, path, options) {
    const view = this.views[node.id] ?? {};
    const style = { "--depth": path.length };
    const rows = (node.members ?? []).flatMap((member) => this.#rows(member, [...path, member.key], options));
    if (node.size > pageSize || view.find) {
      const oninput = (event) => this.set(node.id, { find: event.target.value, limit: 0 });
      const placeholder = `Find among ${number(node.size ?? 0)}`;
      rows.unshift(h("div.twig", { key: node.id + "find", style }, h("input.find", { type: "search", value: view.find ?? "", oninput, placeholder, "aria-label": placeholder })));
    }
    if (node.more) {
      const more = () => this.set(node.id, { limit: (view.limit || pageSize) + 4 * pageSize });
      rows.push(h("div.twig", { key: node.id + "more", style }, button(`${number(node.more)} more…`, more, { class: "link" })));
    }
    return rows;
  }

  #rows(node, path, options) {
    const opens = node.size > 0 || node.cut || node.kind === "folded";
    const open = opens && Boolean(node.open);
    const toggle = (to) => opens && to !== open && this.set(node.id, { open: to });
    const activate = () => {
      if (!this.pick) return toggle(!open);
      toggle(true);
      this.pick(path);
    };
    const keys = { ArrowRight: () => toggle(true), ArrowLeft: () => toggle(false), Enter: activate, " ": () => toggle(!open) };
    const row = h(
      "div.node",
      {
        key: node.id, role: "treeitem", tabindex: -1, class: node.mark, style: { "--depth": path.length - 1 },
        "aria-level": path.length, "aria-expanded": opens ? open : null, "aria-selected": JSON.stringify(path) === options.picked,
        onfocus: () => (this.#focus = node.id),
        onclick: (event) => (event.target.closest(".twisty") && opens ? toggle(!open) : getSelection().isCollapsed && activate()),
        onkeydown: (event) => {
          if (!Object.hasOwn(keys, event.key)) return;
          event.preventDefault();
          keys[event.key]();
        },
      },
      h("span.twisty", null, opens && icon("forward")),
      (path.length === 1 && options.label?.(node)) || h("span.key", null, node.key === "" ? '""' : node.key, h("span.colon", null, ":")),
      value(node, open),
    );
    return open ? [row, ...this.#members(node, path, options)] : [row];
  }
}

function value(node, open) {
  if (node.kind === "folded") return null;
  if (node.kind === "unknown") return h("span.value.whole.unknown", null, node.text);
  if (node.size > 0) {
    const size = node.kind === "array" ? count(node.size, "item") : node.size > 8 && count(node.size, "key");
    return h("span.value", null, size && h("span.size", null, size), !open && h("span.folded", null, highlight(node.text)));
  }
  const before = node.before && node.before !== node.text && h("del", null, h("span.word", null, "was "), highlight(node.before));
  return h("span.value.whole", null, highlight(node.text), before);
}

function moveFocus(event) {
  const items = [...event.currentTarget.querySelectorAll("[role=treeitem]")];
  const at = items.indexOf(event.target);
  const to = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: items.length - 1 }[event.key];
  if (at < 0 || to === undefined) return;
  event.preventDefault();
  items[to]?.focus();
}
