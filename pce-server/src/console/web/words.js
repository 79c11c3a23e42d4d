// Numbers and messages as people read them.

const DECIMAL = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });

/** @param {number} value */
export const number = (value) => DECIMAL.format(value);

/** @param {number} share */
export const percent = (share) => `${Math.round(share * 100)}%`;

/** @param {number} km */
export const distance = (km) => `${number(km < 100 ? km : Math.round(km))} km`;

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** Those of the parts that are there, in a line. @param {(string | false | undefined)[]} parts */
export const dotted = (...parts) => parts.filter(Boolean).join(" · ");

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** A message of the server as a sentence. @param {string} text */
export const sentence = (text) => capital(text) + (/[.?]$/.test(text) ? "" : ".");

/** The time of day, with the date unless it is today. @param {string | number} time */
export function when(time) {
  const date = new Date(time);
  return date.toDateString() === new Date().toDateString() ? date.toLocaleTimeString() : date.toLocaleString();
}
