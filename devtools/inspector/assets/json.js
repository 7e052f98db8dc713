// Reads and colours JSON as text, so that every digit of a number is kept.

import { h } from "./dom.js";
import { icon } from "./icons.js";

export const masked = '"[secret]"';

// The last string may be cut short.
const token = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\d[\d.eE+-]*|true|false|null|[^]/g;

export function highlight(text) {
  const tokens = text.match(token) ?? [];
  const parts = [];
  tokens.forEach((t, i) => {
    if (t[0] === '"' && tokens[i + 1] === ":") parts.push(h("span.key", null, /^"\w+"$/.test(t) ? t.slice(1, -1) : t));
    else if (t === masked) parts.push(h("span.secret", { title: "This field is secret, and never leaves the app" }, icon("lock"), "secret"));
    else if (t[0] === '"') parts.push(h("span.string", null, t));
    else if (/^-?\d/.test(t)) parts.push(h("span.number", null, t));
    else if (t.length > 1) parts.push(h("span.literal", null, t));
    else {
      const spaced = (t === ":" || t === ",") && /\S/.test(tokens[i + 1] ?? "") ? t + " " : t;
      if (typeof parts.at(-1) === "string") parts[parts.length - 1] += spaced;
      else parts.push(spaced);
    }
  });
  return parts;
}

// fieldsOf splits the text of an object into the text of each value, by key.
export function fieldsOf(text) {
  const fields = new Map();
  let depth = 0;
  let key = null;
  let value = "";
  for (const t of text.trimStart().startsWith("{") ? text.match(token) : []) {
    if (t === "}" || t === "]") depth--;
    if (depth === 0 || (depth === 1 && t === ",")) {
      if (key !== null) fields.set(key, value.trim().slice(1).trim()); // after the colon
      [key, value] = [null, ""];
    } else if (key !== null) value += t;
    else if (t[0] === '"') key = JSON.parse(t);
    if (t === "{" || t === "[") depth++;
  }
  return fields;
}

// preview shows a command's fields on one line, without their braces.
export const preview = (text = "") => highlight(text.replace(/^\{(.*?)\}?$/s, "$1"));
