// A slider that is held by the pointer. Dash would spend a third of each frame on its values, so it hears only the last.

import { setProps } from "./dash.js";
import * as display from "./display.js";
import * as updates from "./updates.js";

let heldSlider = null;

export function listen() {
  addEventListener("pointerdown", grab);
  addEventListener("input", move, { capture: true });
  addEventListener("pointerup", release);
  addEventListener("pointercancel", release);
}

function grab({ target, button }) {
  if (target.type === "range" && button === 0) {
    heldSlider = target;
    updates.startDrag();
  }
}

function move(event) {
  if (event.target !== heldSlider) {
    return;
  }
  event.stopPropagation();
  const field = heldSlider.id.replace("-slider", "");
  updates.edit(field, heldSlider.value, { isMoving: true });
  display.showBoxInDrag(field, heldSlider.value);
}

function release() {
  if (heldSlider) {
    setProps(heldSlider.id, { value: Number(heldSlider.value) });
    heldSlider = null;
    updates.endDrag();
  }
}
