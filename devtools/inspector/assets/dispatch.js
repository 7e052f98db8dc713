// The form that sends a command to the app.

import { call, resource } from "./api.js";
import { $, h, render } from "./dom.js";
import { field } from "./fields.js";
import { follow, isLive, model, update, watch } from "./model.js";
import { menu, note, problem } from "./widgets.js";

let chosen = { store: "", name: "", given: undefined };
let commands = []; // of the chosen store
let form = null; // {command, fields, key}
let result = null;
let sending = false;
let forms = 0;
let focusing = false;

const store = () => chosen.store || model.filter.store || model.status.stores[0] || "";

function choose(choice) {
  [chosen, form, result] = [choice, null, null];
  update({ tab: "dispatch" });
}

// editAgain opens the form with an entry's command.
export function editAgain(entry, given) {
  choose({ store: entry.store, name: entry.name, given });
  focusing = true;
}

export function openForm() {
  update({ tab: "dispatch" });
  focusing = true;
}

async function onsubmit(event) {
  event.preventDefault();
  if (sending || !form) return;
  const { command, fields } = form;
  try {
    const body = fields.json();
    [sending, result] = [true, null];
    draw();
    await call("dispatch", { store: command.store, name: command.name }, { body });
    result = { text: `${command.name} was committed.` };
    if (!model.holding) follow();
  } catch (error) {
    const unheard = sending && !error.status;
    result = { error: error.message + (unheard ? " The command may have been committed: look at the list before sending it again." : "") };
  }
  sending = false;
  draw();
}

function draw() {
  if (model.tab !== "dispatch" || !model.status) return;
  if (!model.status.control) {
    const why = model.status.app ? "This inspector is read-only. Dispatching takes the option inspector.Control, and the consent of any Authorize hook."
      : "This is a file. Dispatching a command takes the running app.";
    return render($("dispatch"), h("p.blank", null, why));
  }
  const offered = commands.filter((c) => c.store === store());
  const command = offered.find((c) => c.name === chosen.name) ?? (chosen.name ? null : offered[0]);
  if (command?.name !== form?.command.name || command?.store !== form?.command.store) {
    form = command ? { command, fields: field(command.shape, chosen.given), key: ++forms } : null;
  }
  const names = (list) => list.map((name) => [name, name]);
  render(
    $("dispatch"),
    h("form", { onsubmit },
      h("div.choices", null,
        menu("Store to send to", store(), names([...new Set([...model.status.stores, store()])]), (name) => choose({ store: name, name: "" })),
        menu("Command to send", command?.name ?? "", names(offered.map((c) => c.name)), (name) => choose({ store: store(), name }))),
      form ? h("div.inputs", { key: form.key }, form.fields.draw()) : note("The app has no such command open."),
      h("div.actions", { key: "send" },
        h("button.primary", { type: "submit", disabled: !form, "aria-busy": sending }, "Dispatch"),
        h("span.hint", null, model.status.trip || !isLive() || model.skip.length > 0 ? "It runs on the app's live state, not the one shown." : "Enter sends. An empty field is its zero value.")),
      h("div", { key: "result", role: "status" }, result && (result.error ? problem(result.error) : h("p.success", null, result.text)))),
  );
  if (focusing && form) {
    focusing = false;
    ($("dispatch").querySelector(".inputs :is(input, textarea)") ?? $("dispatch").querySelector("[type=submit]")).focus();
  }
}

export function startDispatch() {
  resource(
    () => (model.tab === "dispatch" && model.status.control ? ["commands", { store: store() }] : null),
    (answer, error) => {
      commands = answer ?? commands;
      if (error) result = { error: error.message };
      draw();
    },
  );
  watch(draw);
}
