// The tabs of the middle pane.

import { $, h, render } from "./dom.js";
import { isLive, model, update, watch } from "./model.js";

const titles = { command: "Command", effects: "Effects", reducers: "Reducers", dispatch: "Dispatch" };

export const openTab = (tab) => update({ tab });

function draw() {
  const tab = ([name, title], i) =>
    h("button", { role: "tab", "aria-selected": model.tab === name, "aria-controls": name, title: `${title} (${i + 1})`, onclick: () => openTab(name) },
      title,
      name === "effects" && model.status.running > 0 && h("span.tally", { class: isLive() && "running", title: "Running" }, model.status.running));
  render($("tabs"), Object.entries(titles).map(tab));
  for (const name in titles) $(name).hidden = name !== model.tab;
}

export const startTabs = () => watch(draw);
