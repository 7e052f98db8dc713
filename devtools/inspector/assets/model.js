// What the page is showing. Views read it, and change it only through update.

export const noFilter = { text: "", store: "", name: "", outcome: "", slow: "", hide: [] };

export const model = {
  status: null, // the server's last word on the log
  laggingRevision: 0, // the status's, up to a second late, for answers that take a pass over the log
  offline: "", // why the server cannot be heard
  log: "", // the ID of an import, or empty for the handler's own log
  entry: null, // the ID chosen; 0 is the start of the log, and null follows the newest
  newest: 0, // the last entry that passes the filter
  filter: noFilter,
  skip: [], // the IDs left out of the states
  tab: "command",
  blame: null, // {store, path, upTo}
  holding: false, // this page moves the app's observers to the chosen entry
  span: 0, // of the timeline, in milliseconds; 0 is all
};

const views = [];
let due = false;

// watch calls view after each batch of changes, once there is a status.
export const watch = (view) => views.push(view);

export function update(change) {
  Object.assign(model, change);
  if (due) return;
  due = true;
  queueMicrotask(() => {
    due = false;
    if (model.status) views.forEach((view) => view());
  });
}

export const isFiltered = () => Object.values(model.filter).some((v) => v.length > 0);

export const isLive = () => model.status.app && !model.log;

export const isEmpty = () => model.status.last < model.status.first;

// shown returns the ID of the entry on show, or 0 for the start of the log.
export const shown = () => model.entry ?? ((isFiltered() && model.newest) || (isEmpty() ? 0 : model.status.last));

export const select = (entry) => update({ entry });

export const follow = () => update({ entry: null, holding: false });

export const setFilter = (change) => update({ filter: { ...model.filter, ...change }, newest: 0 });

export const canSkip = () => model.status.source === "recorder";

export function toggleSkip(id) {
  update({ skip: model.skip.includes(id) ? model.skip.filter((s) => s !== id) : [...model.skip, id].sort((a, b) => a - b) });
}

export const openLog = (log) => update({ log, status: null, entry: null, newest: 0, filter: noFilter, skip: [], blame: null, holding: false });

// scope is the parameters that say which log a request is about.
export const scope = () => ({ log: model.log, skip: model.skip.join() });
