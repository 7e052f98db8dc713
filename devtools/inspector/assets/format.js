// Words numbers, times and paths.

export const number = (n) => n.toLocaleString("en-US");

export const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;

export function duration(ns) {
  for (const [unit, size] of [["h", 36e11], ["min", 6e10], ["s", 1e9], ["ms", 1e6], ["µs", 1e3]]) {
    if (ns >= size) return `${Number((ns / size).toFixed(ns < 10 * size ? 1 : 0))} ${unit}`;
  }
  return `${Math.round(ns)} ns`;
}

// A reducer that takes this long is pointed out.
export const slow = 1e6;

const pad = (n, width = 2) => String(n).padStart(width, "0");

export function clock(time, precise = true) {
  const d = new Date(time);
  return `${pad(d.getHours())}:${pad(d.getMinutes())}:${pad(d.getSeconds())}${precise ? "." + pad(d.getMilliseconds(), 3) : ""}`;
}

// moment is clock, with the date unless that is today's.
export function moment(time, precise = true) {
  const d = new Date(time);
  const today = d.toDateString() === new Date().toDateString();
  return (today ? "" : `${d.getFullYear()}-${pad(d.getMonth() + 1)}-${pad(d.getDate())} `) + clock(time, precise);
}

export const path = (keys) =>
  keys.map((key) => (/^\d+$/.test(key) ? `[${key}]` : /^[\p{L}_][\p{L}\d_]*$/u.test(key) ? "." + key : `[${JSON.stringify(key)}]`)).join("");
