// Builds the page. Strings always become text nodes, so a name from the TED is never markup.

/** @typedef {Node | string | false | undefined | null} Child */

/** @param {Child[]} children */
const present = (children) => children.flatMap((child) => (child ? [child] : []));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {Child[]} children
 */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...present(children));
  return made;
}

/**
 * Replaces the children of an element, but leaves alone what the user has unfolded, focused or is copying.
 * @param {HTMLElement} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  const next = /** @type {HTMLElement} */ (parent.cloneNode());
  next.append(...present(children));
  const wasOpen = new Map([...parent.querySelectorAll("details")].map(({ dataset, open }) => [dataset.key, open]));
  for (const fold of next.querySelectorAll("details")) fold.open = wasOpen.get(fold.dataset.key) ?? fold.open;
  if (next.isEqualNode(parent)) return;

  const focused = document.activeElement;
  const hadFocus = focused instanceof HTMLElement && parent.contains(focused);
  parent.replaceChildren(...next.childNodes);
  if (!hadFocus) return;
  const identity = (/** @type {HTMLElement} */ control) =>
    `${control.closest("details")?.dataset.key} ${control.dataset.go ?? control.dataset.action}`;
  const twin = [...parent.querySelectorAll("*")].find(
    (other) =>
      other instanceof HTMLElement && other.tagName === focused.tagName && identity(other) === identity(focused),
  );
  (twin instanceof HTMLElement ? twin : parent).focus({ preventScroll: Boolean(twin) });
}

/**
 * @template {HTMLElement} Kind
 * @param {string} selector
 * @param {new () => Kind} kind
 */
export function find(selector, kind) {
  const found = document.querySelector(selector);
  if (!(found instanceof kind)) throw new Error(`the page has no ${selector}`);
  return found;
}

/** A screen reader announces every write, so only news is written. @type {(selector: string, text: string) => void} */
export function say(selector, text) {
  const found = find(selector, HTMLElement);
  if (found.textContent !== text) found.textContent = text;
}

/**
 * A button that changes the address.
 * @type {(text: Child, changes: Record<string, string>, className?: string) => HTMLButtonElement}
 */
export function goTo(text, changes, className = "plain") {
  const made = element("button", className, text);
  made.dataset.go = JSON.stringify(changes);
  return made;
}

/** A button for `onAction`. @type {(text: string, action: string, className?: string) => HTMLButtonElement} */
export function button(text, action, className = "") {
  const made = element("button", className, text);
  made.dataset.action = action;
  return made;
}

/** @type {(action: string, act: () => void) => void} */
export function onAction(action, act) {
  document.addEventListener("click", ({ target }) => {
    if (target instanceof HTMLElement && target.dataset.action === action) act();
  });
}

/**
 * `fill` keeps it open or shut by its key.
 * @type {(key: string, summary: Child[], ...body: Child[]) => HTMLDetailsElement}
 */
export function fold(key, summary, ...body) {
  const made = element("details", "", element("summary", "", ...summary), ...body);
  made.dataset.key = key;
  return made;
}

/** A title, with a note on its right. @type {(title: Child, note?: Child) => HTMLElement} */
export const heading = (title, note) => element("h2", "row", element("span", "", title), element("span", "", note));

/** Something on the left, and a note on the right. @type {(main: Child, note: Child) => HTMLElement} */
export const row = (main, note) => element("div", "row", element("span", "", main), element("span", "", note));

/** @type {(items: Child[][], className?: string) => HTMLElement} */
export const list = (items, className = "") =>
  element("ul", className, ...items.map((item) => element("li", "", ...item)));

/** A list under a title, or nothing if it is empty. @type {(title: string, items: Child[][]) => HTMLElement[]} */
export const titled = (title, items) => (items.length ? [element("h3", "", title), list(items)] : []);

/** @type {(text: string, kind?: string) => HTMLElement} */
export const chip = (text, kind = "") => element("span", `chip ${kind}`, text);

/** A list of terms. Those without a value are left out. @param {Record<string, Child>} values */
export function facts(values) {
  const given = Object.entries(values).filter(([, value]) => value);
  return element("dl", "", ...given.flatMap(([term, value]) => [element("dt", "", term), element("dd", "", value)]));
}

/** The buttons of a list that comes in pages. @type {(key: string, isFirst: boolean, next?: string) => Child} */
export const pager = (key, isFirst, next) =>
  element(
    "div",
    "buttons",
    !isFirst && goTo("First page", { [key]: "" }, ""),
    next && goTo("Next page", { [key]: next }, ""),
  );

/** The value of a colour of the style sheet. @param {string} name */
export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/** Clears a canvas, and gives a context that counts in CSS pixels. @param {HTMLCanvasElement} canvas */
export function blank(canvas) {
  canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
  canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
  const context = canvas.getContext("2d");
  if (!context) throw new Error("this browser cannot draw on a canvas");
  context.scale(devicePixelRatio, devicePixelRatio);
  return context;
}
