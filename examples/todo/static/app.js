// The page keeps no list. It shows the HTML that Go sends, and posts commands.
import { patchChildren } from "./patch.js";

const live = document.querySelector("#live");
const newTodo = document.querySelector(".new-todo");
const notice = document.querySelector(".notice");
const latest = document.createElement("div");
const offline = "The server cannot be reached. Trying again…";
const render = () => patchChildren(live, latest);

// Down: one stream for the route's filter. Browsers allow six connections to a
// host, so a hidden tab gives up its own, and catches up when it is shown.
let events;
function connect() {
  events?.close();
  if (document.hidden) return;
  const filter = { "#/active": "Active", "#/completed": "Completed" }[location.hash] ?? "All";
  events = new EventSource(`events/${filter}`);
  events.onmessage = (event) => { latest.innerHTML = event.data; render(); };
  events.onerror = () => { notice.textContent = offline; };
  events.onopen = () => { notice.textContent = ""; };
}
addEventListener("hashchange", connect);
document.addEventListener("visibilitychange", connect);
connect();

// Up: one command at a time, so that they arrive in order.
let queue = Promise.resolve();
function send(name, fields = {}) {
  const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(fields) };
  return queue = queue.then(async () => {
    const response = await fetch(`commands/${name}`, request).catch(() => null);
    notice.textContent = response ? await response.text() : offline;
    setTimeout(render, 500); // puts back a checkbox whose command changed nothing
    return response?.ok;
  });
}

function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    if (event.target.matches(selector) && !event.isComposing) handle(event, event.target.closest("li"));
  });
}
const id = (item) => Number(item.dataset.id);

on("keydown", ".new-todo", async ({ key }) => {
  const title = newTodo.value;
  if (key !== "Enter" || !title.trim()) return;
  newTodo.value = "";
  if (!await send("Add", { Title: title })) newTodo.value ||= title;
});
on("change", ".toggle", ({ target }, item) => send("Mark", { ID: id(item), Done: target.checked }));
on("change", ".toggle-all", ({ target }) => send("MarkAll", { Done: target.checked }));
on("click", ".destroy", (_, item) => send("Remove", { ID: id(item) }));
on("click", ".clear-completed", () => send("ClearDone"));
on("click", ".undo", () => send("Undo"));
on("click", ".redo", () => send("Redo"));

function edit(item, title = item.querySelector("label").textContent) {
  item.classList.add("editing");
  const input = item.querySelector(".edit");
  input.value = title;
  input.focus();
}
async function endEdit(item, save) {
  const { value, defaultValue } = item.querySelector(".edit");
  item.classList.remove("editing");
  if (!save || value === defaultValue) queueMicrotask(render);
  else if (!await send("Rename", { ID: id(item), Title: value })) edit(item, value);
}
on("dblclick", ".view label", (_, item) => edit(item));
on("keydown", ".view label", ({ key }, item) => key === "Enter" && edit(item));
on("focusout", ".editing .edit", (_, item) => endEdit(item, true));
on("keydown", ".editing .edit", ({ key }, item) => {
  if (key !== "Enter" && key !== "Escape") return;
  endEdit(item, key === "Enter");
  item.querySelector("label").focus();
});
