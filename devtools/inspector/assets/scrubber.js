// The slider through the log. With control, it takes the app along.

import { $, h, render } from "./dom.js";
import { step } from "./list.js";
import { follow, isEmpty, isLive, model, select, shown, update, watch } from "./model.js";
import { button, iconButton } from "./widgets.js";

let frozen = null; // the ends of the slider while it is dragged, so that it does not slip

const ends = () => frozen ?? { min: model.status.first - 1, max: model.status.last };

function oninput(event) {
  const id = Number(event.target.value);
  const { min, max } = ends();
  if (id === max && isLive() && model.skip.length === 0) follow();
  else update({ entry: id === min ? 0 : id, holding: model.status.control && (isLive() || model.holding) });
}

function draw() {
  const { min, max } = ends();
  const id = Math.max(min, Math.min(max, shown()));
  const label = model.status.control && isLive() ? "Move the app through its history" : "Move through the log";
  const following = model.entry === null;
  render(
    $("scrubber"),
    h("div.side", null,
      iconButton("start", "The start (Home)", () => select(0)),
      iconButton("back", "Previous command (↑)", () => step(-1)),
      iconButton("forward", "Next command (↓)", () => step(1))),
    h("input", {
      id: "slider", type: "range", min, max, value: String(id), disabled: isEmpty(), title: label, "aria-label": label,
      style: { "--filled": (max > min ? (100 * (id - min)) / (max - min) : 0) + "%" },
      oninput, onpointerdown: () => (frozen = ends()),
    }),
    h("div.end", null,
      h("output", null, shown() ? "#" + shown() : "start"),
      button(isLive() ? "Live" : "End", following ? () => select(shown()) : follow,
        { id: "live", class: "dot", "aria-pressed": following, title: following ? "Stay on this command" : "Follow the newest command (End)" })),
  );
}

export function startScrubber() {
  watch(draw);
  for (const type of ["pointerup", "pointercancel"]) {
    addEventListener(type, () => {
      if (!frozen) return;
      frozen = null;
      update({});
    });
  }
}
