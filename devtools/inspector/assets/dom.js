// Builds and updates elements. All text reaches the page through here, as text nodes.

export const $ = (id) => document.getElementById(id);

// Controls and invisible formatting could hide or reorder what is around them.
const invisible = /[\0-\x08\x0b-\x1f\x7f-\x9f\u00ad\u061c\u200b\u200e\u200f\u2028-\u202e\u2060-\u2069\ufeff]/g;

export const visible = (text) =>
  String(text).replace(invisible, (c) => "\\u" + c.charCodeAt(0).toString(16).padStart(4, "0"));

const shapes = new Set(["svg", "path"]);

// h("button.primary", {onclick, title}, "text") makes an element. Attributes and
// children that are null, undefined or false are left out. "key" names an element
// among its siblings, for render.
export function h(selector, attributes, ...children) {
  const [tag, ...classes] = selector.split(".");
  const el = shapes.has(tag) ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  el.given = {};
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (value == null || (value === false && !name.startsWith("aria-"))) continue;
    if (name === "class") classes.push(value);
    else if (name === "style") Object.entries(value).forEach(([property, v]) => el.style.setProperty(property, v));
    else if (name === "key" || name === "value" || name.startsWith("on")) el.given[name] = value;
    else el.setAttribute(name, value === true && !name.startsWith("aria-") ? "" : visible(value));
  }
  if (classes.length) el.setAttribute("class", classes.join(" "));
  el.append(...nodes(children));
  return Object.assign(el, el.given);
}

const nodes = (children) =>
  children
    .flat(Infinity)
    .filter((child) => child != null && child !== false && child !== "")
    .map((child) => (child instanceof Node ? child : document.createTextNode(visible(child))));

// render makes parent hold these children. It keeps the elements that are there
// where it can, so that a live update loses no click, focus or selection.
export function render(parent, ...children) {
  const keyed = new Map();
  const plain = [];
  for (const old of parent.childNodes) {
    if (old.key === undefined) plain.push(old);
    else keyed.set(old.key, old);
  }
  const next = nodes(children).map((fresh) => {
    const old = fresh.key === undefined ? plain.shift() : keyed.get(fresh.key);
    keyed.delete(fresh.key);
    return old?.nodeName === fresh.nodeName ? patch(old, fresh) : fresh;
  });
  const kept = new Set(next);
  for (const old of [...parent.childNodes]) if (!kept.has(old)) old.remove();
  let at = parent.firstChild;
  for (const node of next) {
    if (node === at) at = at.nextSibling;
    else parent.insertBefore(node, at);
  }
}

function patch(old, fresh) {
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return old;
  }
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) === value) continue;
    if (name === "style") old.style.cssText = value; // the page's policy forbids the attribute
    else old.setAttribute(name, value);
  }
  render(old, ...fresh.childNodes);
  for (const name in old.given) if (name.startsWith("on") && !(name in fresh.given)) old[name] = null;
  for (const [name, value] of Object.entries(fresh.given)) if (old[name] !== value) old[name] = value;
  old.given = fresh.given;
  return old;
}
