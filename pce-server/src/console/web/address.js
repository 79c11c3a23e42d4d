// All that the console shows is in the address, after the #. So a copy of it shows the same, and Back works.

/** @typedef {Record<string, string>} Changes an empty value takes its key away */

const inAddress = () => new URLSearchParams(location.hash.slice(1));

let now = inAddress();
/** @type {(keys: string[], isRestored: boolean) => void} */
let listener = () => {};

/** @param {string} key */
export const asked = (key) => now.get(key) ?? "";

/** @param {Changes} changes */
function changed(changes) {
  for (const [key, value] of Object.entries(changes)) {
    if (value) now.set(key, value);
    else now.delete(key);
  }
  return `#${String(now).replaceAll("%2C", ",").replaceAll("%3A", ":")}`;
}

/** Shows something else, or the same afresh. @param {Changes} changes */
export function go(changes) {
  const hash = changed(changes);
  if (hash !== (location.hash || "#")) history.pushState(null, "", hash);
  listener(Object.keys(changes), false);
}

/** Writes down what is shown already. @param {Changes} changes */
export function note(changes) {
  // The user may just have gone elsewhere, of which the event is still to come.
  if (String(now) === String(inAddress())) history.replaceState(null, "", changed(changes));
}

/** `isRestored` tells of an address that was opened, pasted or gone back to. @param {typeof listener} onChange */
export function followAddress(onChange) {
  listener = onChange;
  addEventListener("hashchange", () => {
    const before = now;
    now = inAddress();
    const keys = [...before.keys(), ...now.keys()].filter((key) => before.get(key) !== now.get(key));
    listener(keys, true);
  });
  listener([...now.keys()], true);
}
