// Exports the log, and imports another.

import { address, call } from "./api.js";
import { reconnect } from "./connection.js";
import { $, h } from "./dom.js";
import { number } from "./format.js";
import { model, openLog } from "./model.js";
import { toast } from "./widgets.js";

export function exportLog() {
  const link = h("a", { download: "" });
  link.href = address("export", { log: model.log });
  link.click();
}

export const chooseFile = () => $("file").click();

async function importFile(file) {
  const { maxImport } = model.status;
  if (file.size > maxImport) {
    return toast(`${file.name} is over the limit of ${number(maxImport)} bytes: open it with 'pawl inspect'.`);
  }
  toast(`Reading ${file.name}…`);
  try {
    openLog(await call("import", { name: file.name }, { body: file }));
    reconnect();
    toast(`Opened ${file.name}`);
  } catch (error) {
    toast(`${file.name} was not opened: ${error.message}`);
  }
}

export function closeImport() {
  call("forget", { log: model.log }, { body: "" }).catch(() => {}); // it also expires
  openLog("");
  reconnect();
}

export function startTransfer() {
  $("file").onchange = ({ target }) => {
    if (target.files[0]) importFile(target.files[0]);
    target.value = "";
  };
  addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
  addEventListener("drop", (event) => {
    if (!event.dataTransfer.files[0]) return;
    event.preventDefault();
    importFile(event.dataTransfer.files[0]);
  });
}
