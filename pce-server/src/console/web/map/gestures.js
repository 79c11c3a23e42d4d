// How the mouse, fingers and the keyboard move the map.

import { onAction } from "../dom.js";

/** @import { Camera } from "./camera.js" */

/** A press that moves less than this is a click. */
const CLICK_PIXELS = 5;
const KEY_PIXELS = 60;
const STEP = 1.5;

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Camera} camera
 * @param {{moved: () => void, click: (x: number, y: number) => void, hover: (at?: [number, number]) => void}} on
 */
export function followGestures(canvas, camera, on) {
  /** @type {Record<string, () => void>} */
  const keys = {
    ArrowLeft: () => camera.pan(KEY_PIXELS, 0),
    ArrowRight: () => camera.pan(-KEY_PIXELS, 0),
    ArrowUp: () => camera.pan(0, KEY_PIXELS),
    ArrowDown: () => camera.pan(0, -KEY_PIXELS),
    "+": () => camera.zoom(STEP),
    "=": () => camera.zoom(STEP),
    "-": () => camera.zoom(1 / STEP),
    0: () => (camera.text = ""),
  };
  const press = (/** @type {string} */ key) => (keys[key](), on.moved());
  canvas.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    press(event.key);
  });
  for (const [action, key] of Object.entries({ "zoom-in": "+", "zoom-out": "-", fit: "0" }))
    onAction(action, () => press(key));

  /** Where each pointer that is down was last. @type {Map<number, [number, number]>} */
  const down = new Map();
  let isDragging = false;
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    isDragging = down.set(event.pointerId, [event.offsetX, event.offsetY]).size > 1;
  });
  canvas.addEventListener("pointermove", ({ pointerId, offsetX: x, offsetY: y }) => {
    const last = down.get(pointerId);
    if (!last) return on.hover([x, y]);
    isDragging ||= Math.hypot(x - last[0], y - last[1]) > CLICK_PIXELS;
    if (!isDragging) return;
    const other = [...down.values()].find((point) => point !== last);
    const gap = (/** @type {number[]} */ [x, y]) => Math.hypot(x - (other?.[0] ?? 0), y - (other?.[1] ?? 0)) || 1;
    if (other) camera.zoom(gap([x, y]) / gap(last), ...other);
    else camera.pan(x - last[0], y - last[1]);
    down.set(pointerId, [x, y]);
    on.moved();
  });
  canvas.addEventListener("lostpointercapture", (event) => down.delete(event.pointerId));
  canvas.addEventListener("pointerleave", () => on.hover());
  canvas.addEventListener("click", (event) => isDragging || on.click(event.offsetX, event.offsetY));

  const wheel = (/** @type {WheelEvent} */ event) => {
    event.preventDefault();
    // A wheel counts in lines or pixels, and a pinch on a touchpad comes as small turns with the control key.
    const speed = event.deltaMode ? 0.05 : event.ctrlKey ? 0.01 : 0.002;
    camera.zoom(Math.exp(Math.max(-1, Math.min(1, -event.deltaY * speed))), event.offsetX, event.offsetY);
    on.moved();
  };
  canvas.addEventListener("wheel", wheel, { passive: false });
}
