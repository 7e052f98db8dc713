// Line icons on a grid of 16.

import { h } from "./dom.js";

const paths = {
  back: "M10 3.5 5.5 8l4.5 4.5",
  forward: "M6 3.5 10.5 8 6 12.5",
  start: "M11.5 3.5 7 8l4.5 4.5M4 3.5v9",
  close: "m4 4 8 8m0-8-8 8",
  search: "M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9zm3.3 7.8 3.2 3.2",
  download: "M8 2.5v8m-3-3 3 3 3-3M3 13.5h10",
  upload: "M8 10.5v-8m-3 3 3-3 3 3M3 13.5h10",
  theme: "M8 2.5a5.5 5.5 0 1 0 0 11 5.5 5.5 0 0 0 0-11zm0 0v11M8 5.5h4.8M8 8h5.5M8 10.5h4.8",
  keys: "M1.5 4h13v8h-13zM4 6.7h.1m2.5 0h.1m2.6 0h.1m2.5 0h.1M5.5 9.5h5",
  link: "m6.5 9.5 3-3M7 4.5l1-1a3.2 3.2 0 0 1 4.5 4.5l-1 1M9 11.5l-1 1A3.2 3.2 0 0 1 3.5 8l1-1",
  copy: "M5.5 5.5h8v8h-8zM10.5 3V2.5h-8v8H3",
  skip: "M8 2.5a5.5 5.5 0 1 0 0 11 5.5 5.5 0 0 0 0-11zM4.2 11.8l7.6-7.6",
  send: "M2.5 8h10M9 4.5 12.5 8 9 11.5",
  past: "M2.8 6A5.5 5.5 0 1 1 2.6 9M2.5 2.8V6.2h3.3M8 5.2V8l2 1.5",
  effect: "M9 1.8 3.5 9H8l-1 5.2L12.5 7H8z",
  caused: "M4 3v6.5h8M9.5 7l2.5 2.5L9.5 12",
  filter: "M2.5 4h11M4.5 8h7m-5 4h3",
  hide: "M1.8 8S4 4 8 4s6.2 4 6.2 4S12 12 8 12 1.8 8 1.8 8zM3 13.5l10-11",
  file: "M3.5 2h6l3 3v9h-9zM6 8h4m-4 3h4",
  lock: "M4 7.5h8v6H4zm1.5 0V5a2.5 2.5 0 0 1 5 0v2.5",
};

export const icon = (name) => h("svg.icon", { viewBox: "0 0 16 16", "aria-hidden": true }, h("path", { d: paths[name] }));
