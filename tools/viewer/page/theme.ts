// Light and dark. The page follows the system until the user chooses.
import { element } from "./dom.js";

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
const colours = new Map<string, string>();

/** One of page.css's colours, as a canvas needs it. */
export function colour(name: string): string {
  if (!colours.has(name)) {
    const probe = document.body.appendChild(element("i", ""));
    probe.style.color = `var(--${name})`;
    colours.set(name, getComputedStyle(probe).color);
    probe.remove();
  }
  return colours.get(name)!;
}

/** Returns a function that switches between the two. */
export function watchTheme(onChange: () => void): () => void {
  const { style } = document.documentElement;
  const changed = (): void => {
    colours.clear();
    onChange();
  };
  systemIsDark.addEventListener("change", changed);
  return () => {
    style.colorScheme = style.colorScheme ? "" : systemIsDark.matches ? "light" : "dark";
    changed();
  };
}
