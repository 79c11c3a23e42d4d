// Forms whose values are in the address, and whose mistakes are shown at the field.

import { asked, go } from "../address.js";
import { Refusal } from "../api.js";
import { element } from "../dom.js";
import { sentence } from "../words.js";

/** @typedef {HTMLInputElement | HTMLSelectElement} Field */

/** A mistake in one field. Without a message, the field's own hint is shown. */
export class FieldError extends Error {
  /** @param {string} field its name */
  constructor(field, message = "") {
    super(message);
    this.field = field;
  }
}

/** @type {(within: ParentNode, selector?: string) => Field[]} */
export const fieldsOf = (within, selector = "[name]") =>
  [...within.querySelectorAll(selector)].filter(
    (it) => it instanceof HTMLInputElement || it instanceof HTMLSelectElement,
  );

/** @type {(field: Field) => field is HTMLInputElement & {type: "checkbox"}} */
export const isCheckbox = (field) => field.type === "checkbox";

/** @param {Field} field */
export const valueOf = (field) => (isCheckbox(field) ? (field.checked ? "yes" : "") : field.value.trim());

/**
 * Submitting the form, or clearing it, puts its values into the address.
 * @type {(form: HTMLFormElement, more: Record<string, string>) => void}
 */
export function bind(form, more) {
  const send = (/** @type {(field: Field) => string} */ value) => (/** @type {Event} */ event) => {
    event.preventDefault();
    go({ ...more, ...Object.fromEntries(fieldsOf(form).map((field) => [field.name, value(field)])) });
  };
  form.addEventListener("submit", send(valueOf));
  form.addEventListener(
    "reset",
    send(() => ""),
  );
}

/** Sets the fields of some keys to what the address says. @param {string[]} keys */
export function restore(keys) {
  for (const field of fieldsOf(document, ".addressed [name]").filter(({ name }) => keys.includes(name))) {
    if (valueOf(field) === asked(field.name)) continue;
    if (isCheckbox(field)) field.checked = Boolean(asked(field.name));
    else field.value = asked(field.name);
    field.dispatchEvent(new Event("restore", { bubbles: true }));
  }
}

/** @param {HTMLFormElement} form */
export function clearProblems(form) {
  for (const field of fieldsOf(form)) {
    field.removeAttribute("aria-invalid");
    field.removeAttribute("aria-describedby");
  }
  for (const problem of form.querySelectorAll(".problem")) problem.remove();
}

/**
 * Marks the field that an error is about. If it is about none, this gives a line to show instead.
 * @type {(form: HTMLFormElement | null, error: Error) => HTMLElement | undefined}
 */
export function blame(form, error) {
  const fields = form ? fieldsOf(form) : [];
  const { field: name, message } = error instanceof FieldError ? error : fieldOfRefusal(fields, error);
  const field = fields.find((other) => other.name === name);
  if (!field) return element("p", "problem", sentence(error.message));
  const problem = element("small", "problem", message ? sentence(message) : field.dataset.hint);
  Object.assign(problem, { id: `${name}-problem`, role: "alert" });
  field.setAttribute("aria-invalid", "true");
  field.setAttribute("aria-describedby", problem.id);
  field.closest("details")?.setAttribute("open", "");
  field.after(problem);
  return undefined;
}

/**
 * The server names the key of a value that it cannot read, and quotes a place that it lacks.
 * @type {(fields: Field[], error: Error) => FieldError}
 */
function fieldOfRefusal(fields, error) {
  const { message } = error;
  if (!(error instanceof Refusal)) return new FieldError("");
  const unread = fields.find(({ name, dataset }) => dataset.hint && message.startsWith(`${name}: `));
  if (unread) return new FieldError(unread.name);
  const subject = (message.match(/"(.*?[^\\])"/)?.[1] ?? message.match(/address (\S+)$/)?.[1])?.replace(/\\(.)/g, "$1");
  const tests = [
    (/** @type {string} */ sent) => sent === subject,
    (/** @type {string} */ sent) => subject && sent.includes(subject),
  ];
  const [quoted] = tests.flatMap((fits) => fields.filter(({ dataset }) => dataset.sent?.split("\n").some(fits)));
  return new FieldError(quoted?.name ?? "", message);
}

/**
 * Notes what goes to the server for a field, by which `blame` knows it again.
 * @type {(field: Field, items: string[]) => string[]}
 */
export function sent(field, items) {
  field.dataset.sent = items.join("\n");
  return items;
}
