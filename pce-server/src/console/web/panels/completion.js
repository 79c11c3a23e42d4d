// Offers completions under each field that has `data-complete`, as a combobox.

import { element, row } from "../dom.js";

/** @import { Suggestion } from "../ted/places.js" */

/** @param {(kind: string, text: string) => Suggestion[]} suggest */
export function complete(suggest) {
  for (const input of document.querySelectorAll("input")) {
    const kind = input.dataset.complete;
    if (kind) completeOne(input, (text) => suggest(kind, text));
  }
}

/** @type {(input: HTMLInputElement, suggest: (text: string) => Suggestion[]) => void} */
function completeOne(input, suggest) {
  const options = Object.assign(element("ul", "options"), { id: `${input.name}-options`, role: "listbox" });
  input.after(options);
  Object.assign(input, { role: "combobox", ariaAutoComplete: "list", autocomplete: "off", spellcheck: false });
  input.setAttribute("aria-controls", options.id);
  /** What the field would hold after each option. @type {string[]} */
  let values = [];
  let active = -1;

  /** @param {number} index */
  const activate = (index) => {
    active = index;
    [...options.children].forEach((option, other) => (option.ariaSelected = String(other === index)));
    input.setAttribute("aria-activedescendant", options.children[index]?.id ?? "");
  };
  /** @type {(before: string, found: Suggestion[]) => void} */
  const offer = (before, found) => {
    values = found.map(({ value }) => before + value);
    options.replaceChildren(
      ...found.map(({ value, note }, index) =>
        Object.assign(element("li", "", row(value, note)), { id: `${options.id}-${index}`, role: "option" }),
      ),
    );
    options.hidden = !found.length;
    input.ariaExpanded = String(found.length > 0);
    activate(-1);
  };
  const close = () => offer("", []);
  // The last item of a list may have commas of its own, so the longest end that completes is taken for it.
  const open = () => {
    const commas = input.dataset.complete === "places" ? [...input.value.matchAll(/,\s*/g)] : [];
    for (const start of [0, ...commas.map((comma) => comma.index + comma[0].length)]) {
      const found = suggest(input.value.slice(start));
      if (found.length) return offer(input.value.slice(0, start), found);
    }
    close();
  };
  /** @param {number} index */
  const take = (index) => {
    input.value = values[index];
    close();
    input.dispatchEvent(new Event("change", { bubbles: true }));
    if (input.type === "search") input.form?.requestSubmit();
  };

  close();
  input.addEventListener("input", open);
  input.addEventListener("blur", close);
  input.addEventListener("click", () => input.value || open());
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      if (!values.length) open();
      if (values.length) activate((Math.max(active, step < 0 ? 0 : -1) + step + values.length) % values.length);
    } else if (event.key === "Escape" && values.length) {
      close();
    } else if (["Enter", "Tab"].includes(event.key) && active >= 0) {
      take(active);
    } else {
      return event.key === "Enter" && close();
    }
    if (event.key !== "Tab") event.preventDefault();
  });
  // Before the field loses the focus, which would close the list.
  options.addEventListener("mousedown", (event) => {
    event.preventDefault();
    const index = [...options.children].findIndex((option) => event.composedPath().includes(option));
    if (index >= 0) take(index);
  });
}
