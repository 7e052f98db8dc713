// The inputs for a command's shape, and the JSON that they make. Numbers stay text throughout.

import { h } from "./dom.js";
import { fieldsOf, masked } from "./json.js";

const integer = /^-?(0|[1-9]\d*)$/;
const decimal = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;

// The inputs have no name attribute, which would hide the form's own property of that name.

// field returns {draw, json} for a shape, filled in from JSON text if there is any.
// json throws an error that names the field, if what was typed will not do.
export function field(shape, given, name = "") {
  if (shape.secret || given === masked) given = undefined;
  // A pointer to a struct may be null, which a form of its fields could not say.
  if (shape.kind === "object" && shape.zero !== null && !shape.secret) return group(shape, given, name);
  const control = shape.kind === "boolean" && shape.zero !== null ? checkbox(given) : textbox(shape, given, name || "The command");
  return {
    json: control.json,
    draw: () => h("label.field", { key: name }, h("span", null, h("span.key", null, shape.name ?? "JSON"), h("span.type", null, shape.type)), control.draw(name)),
  };
}

function group(shape, given = "", name) {
  const values = fieldsOf(given);
  const members = (shape.fields ?? []).map((f) => [f.name, field(f, values.get(f.name), name ? `${name}.${f.name}` : f.name)]);
  const inputs = () => members.map(([, member]) => member.draw());
  return {
    json: () => `{${members.map(([key, member]) => JSON.stringify(key) + ":" + member.json()).join()}}`,
    draw: () => (name ? h("fieldset", { key: name }, h("legend.key", null, shape.name), inputs()) : inputs()),
  };
}

function checkbox(given) {
  let checked = given === "true";
  return {
    json: () => String(checked),
    draw: (name) => h("input", { type: "checkbox", "data-field": name, checked, onchange: (event) => (checked = event.target.checked) }),
  };
}

function textbox(shape, given, label) {
  const isString = shape.kind === "string";
  const zero = JSON.stringify(shape.zero);
  let text = given === undefined || given === "null" ? "" : isString && given[0] === '"' ? JSON.parse(given) : given;

  function json() {
    const trimmed = text.trim();
    if (text === "") return given === '""' && isString ? given : zero;
    if (isString) return JSON.stringify(text);
    if (shape.kind === "integer" && !integer.test(trimmed)) throw new Error(`${label} must be a whole number.`);
    if (shape.kind === "number" && !decimal.test(trimmed)) throw new Error(`${label} must be a number.`);
    if (trimmed.includes(masked)) throw new Error(`${label} has a masked secret in it: type the real value in its place.`);
    try {
      JSON.parse(trimmed); // only to check it
    } catch {
      throw new Error(`${label} must be JSON, such as ${example(shape)}.`);
    }
    return trimmed;
  }

  function onkeydown(event) {
    if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
    event.preventDefault();
    event.target.form.requestSubmit();
  }

  const placeholder = shape.secret ? "a secret, which is never filled in" : shape.elem || shape.fields ? example(shape) : zero;
  const shared = { placeholder, spellcheck: "false", autocomplete: "off", oninput: (event) => (text = event.target.value) };
  return {
    json,
    draw: (name) => (shape.secret ? h("input", { ...shared, "data-field": name, value: text, type: "password" }) : h("textarea", { ...shared, "data-field": name, value: text, rows: 1, onkeydown })),
  };
}

function example(shape) {
  if (shape.kind === "array") return `[${example(shape.elem)}]`;
  if (shape.kind === "map") return `{"key": ${example(shape.elem)}}`;
  if (shape.kind === "object") return `{${(shape.fields ?? []).map((f) => `${JSON.stringify(f.name)}: ${example(f)}`).join(", ")}}`;
  return JSON.stringify(shape.zero);
}
