// The rate of commands over time, with rejections and slow reducers.

import { resource } from "./api.js";
import { $, h, render } from "./dom.js";
import { count, duration, moment, number, slow } from "./format.js";
import { model, select, shown, update, watch } from "./model.js";
import { drawReducers } from "./reducers.js";
import { menu } from "./widgets.js";

const spans = [["0", "Whole log"], ["3600000", "Last hour"], ["600000", "Last 10 min"], ["60000", "Last minute"], ["10000", "Last 10 s"]];

let timeline = { buckets: [], reducers: [] };

const timeOf = (i) => new Date(timeline.start).getTime() + (i * timeline.step) / 1e6;

function rate(n) {
  const perSecond = (n * 1e9) / timeline.step;
  return `${perSecond < 10 ? Number(perSecond.toPrecision(2)) : number(Math.round(perSecond))}/s`;
}

function bar(b, i, peak) {
  if (!b.count) return h("div.bar");
  const id = shown();
  const facts = [moment(timeOf(i)), `${count(b.count, "command")} (${rate(b.count)})`, b.rejected && `${number(b.rejected)} rejected`, b.longest && "slowest " + duration(b.longest)];
  const isSlow = b.longest >= slow;
  return h("div.bar", { title: facts.filter(Boolean).join(" · "), class: b.first <= id && id <= b.last ? "here" : b.first > id && "later", onclick: () => select(isSlow ? b.slowest : b.first) },
    isSlow && h("i.slow"),
    h("b", { style: { height: (72 * b.count) / peak + "%" } }, b.rejected > 0 && h("b.rejected", { style: { height: (100 * b.rejected) / b.count + "%" } })));
}

function draw() {
  const { buckets } = timeline;
  const peak = Math.max(0, ...buckets.map((b) => b.count));
  const brief = timeline.step < 1e7;
  const legend = (name, text) => h("span.legend", { class: name }, text);
  render(
    $("timeline"),
    h("div.side", null,
      menu("Span of the timeline", String(model.span), spans, (span) => update({ span: Number(span) })),
      h("span", null, peak > 0 && "peak " + rate(peak))),
    h("div.chart", { role: "img", "aria-label": "Commands over time" },
      h("div.bars", null, buckets.map((b, i) => bar(b, i, peak))),
      peak > 0 && h("div.axis", null,
        h("span", null, moment(timeOf(0), brief)),
        h("span", null, legend("all", "commands per " + duration(timeline.step)),
          model.status.source !== "journal" && [legend("rejected", "rejected"), legend("slow", "reducer over " + duration(slow))]),
        h("span", null, moment(timeOf(buckets.length), brief)))),
  );
}

export function startTimeline() {
  resource(
    () => ["timeline", { log: model.log, span: model.span }, {}, model.laggingRevision],
    (answer) => {
      timeline = answer ?? timeline;
      draw();
      drawReducers(timeline.reducers);
    },
  );
  watch(draw);
}
