// Text reaches the page only as text nodes. The page's policy makes innerHTML and its like throw.

export function byId<Type extends HTMLElement = HTMLElement>(id: string): Type {
  return document.getElementById(id) as Type;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** Leaves an element alone if it says this already, which keeps the user's text selection. */
export function setText(target: HTMLElement, text: string): void {
  if (target.textContent !== text) target.textContent = text;
}

/** As `replaceChildren`, but a child that stays keeps its focus and its text selection. */
export function setChildren(parent: HTMLElement, children: readonly HTMLElement[]): void {
  const wanted = new Set<Element>(children);
  for (const child of Array.from(parent.children)) if (!wanted.has(child)) child.remove();
  let next = parent.firstElementChild;
  for (const child of children)
    if (child === next) next = next.nextElementSibling;
    else parent.insertBefore(child, next);
}

/** Runs the action for a key, unless the key is part of one of the browser's shortcuts. */
export function onKeys(target: HTMLElement, actions: Readonly<Record<string, () => void>>): void {
  target.addEventListener("keydown", (event) => {
    const isTyping = event.target !== target && (event.target as Element).matches("select, [type=search]");
    const action = actions[event.key.length === 1 ? event.key.toLowerCase() : event.key];
    if (!action || isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
}

/** A wheel's movement in pixels. Firefox may give it in lines. */
export function wheelPixels({ deltaX, deltaY, deltaMode }: WheelEvent): { x: number; y: number } {
  const scale = deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 20;
  return { x: deltaX * scale, y: deltaY * scale };
}
