// Talks to the handler. Its answers hold the app's data only inside strings, so
// parsing them rounds nothing.

import { model, watch } from "./model.js";

export function query(parameters) {
  const pairs = Object.entries(parameters).flatMap(([name, value]) =>
    Array.isArray(value) ? value.map((v) => [name, v]) : value == null || value === "" || value === false ? [] : [[name, value]],
  );
  return new URLSearchParams(pairs).toString();
}

// address leaves out any user and password in the page's own, which fetch refuses.
export const address = (api, parameters = {}) => `${location.origin}${location.pathname}?${query({ api, ...parameters })}`;

// call makes a request, which is a POST if it has a body. What it throws has a
// message for the user, and the HTTP status if there was one.
export async function call(api, parameters, { body, signal } = {}) {
  let response;
  try {
    response = await fetch(address(api, parameters), { method: body === undefined ? "GET" : "POST", body, signal });
  } catch (error) {
    throw signal?.aborted ? error : new Error("The server does not answer.");
  }
  if (response.ok) return response.json();
  const message = (await response.text()).trim().replace(/^(inspector: |devtools: |unavailable: |invalid input: |not in the log: )+/, "");
  throw Object.assign(new Error(message || response.statusText), { status: response.status });
}

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

const working = new Set();

// settled waits for the work that is under way.
export const settled = () => Promise.allSettled(working);

// oneAtATime returns a function that starts work, or if that is under way has it
// run once more afterwards. So a slow server gets fewer requests, not a queue.
export function oneAtATime(work) {
  let running = false;
  let again = false;
  return async () => {
    again = true;
    if (running) return;
    running = true;
    try {
      while (again) {
        again = false;
        const run = work();
        working.add(run);
        await run.finally(() => working.delete(run));
      }
    } finally {
      running = false;
    }
  };
}

// resource keeps an answer in step with the model. ask returns the arguments for
// call, then anything else that should make it ask again; or null for no request.
// show gets each answer, or else the error.
export function resource(ask, show) {
  let asked = null;
  const refresh = oneAtATime(async () => {
    if (!model.status) return;
    const request = ask();
    const key = JSON.stringify(request);
    if (key === asked) return;
    asked = key;
    if (!request) return;
    let answer, error;
    try {
      answer = await call(...request);
    } catch (e) {
      error = e;
      if (!e.status) asked = null; // try again when the server is back
    }
    if (model.status) show(answer, error);
  });
  watch(refresh);
  return refresh;
}
