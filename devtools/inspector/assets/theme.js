// Light or dark: the system's choice, until the user makes one.

const root = document.documentElement;
const key = "pawl-inspector-theme";

export function startTheme() {
  try {
    root.dataset.theme = localStorage.getItem(key) ?? "";
  } catch {
    // Storage is blocked, so there is no earlier choice.
  }
}

export function switchTheme() {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const next = (root.dataset.theme || system) === "dark" ? "light" : "dark";
  root.dataset.theme = next === system ? "" : next;
  try {
    localStorage.setItem(key, root.dataset.theme);
  } catch {
    // The choice lasts as long as the page.
  }
}
