// Builds the page. Strings always become text nodes, so a name from the TED is never markup.

/** @typedef {Node | string | false | undefined | null} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {Child[]} children
 */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  return fill(made, ...children);
}

/**
 * Replaces the children of an element. If the focus was on one of its buttons, it stays at that position.
 * @template {Element} Parent
 * @param {Parent} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  const focused = [...parent.querySelectorAll("button")].findIndex((button) => button === document.activeElement);
  parent.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
  parent.querySelectorAll("button")[focused]?.focus();
  return parent;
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

/** @type {(text: string, action: () => void, className?: string) => HTMLButtonElement} */
export function button(text, action, className = "plain") {
  const made = element("button", className, text);
  made.addEventListener("click", action);
  return made;
}

/** Something on the left, and a note on the right. @type {(main: Child, note: Child) => HTMLElement} */
export const row = (main, note) => element("div", "row", element("span", "", main), element("span", "", note));

/** A list of terms. Those without a value are left out. @param {Record<string, Child | number>} values */
export function facts(values) {
  const given = Object.entries(values).filter(([, value]) => value || value === 0);
  const pairs = given.map(([term, value]) => [
    element("dt", "", term),
    element("dd", "", typeof value === "number" ? number(value) : value),
  ]);
  return element("dl", "", ...pairs.flat());
}

/** @param {number} value */
export const number = (value) => value.toLocaleString("en", { maximumFractionDigits: 1 });

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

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
