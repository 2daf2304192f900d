// A handle over a chart, which drags a strike or a barrier along a logarithmic axis.
// The handle's parent spans that axis, and gives its range. See components/views/lattice/handles.py.

import * as display from "./display.js";
import * as inputs from "./inputs.js";
import * as updates from "./updates.js";

let drag = null; // {field, low, high, track}

export function listen() {
  addEventListener("pointerdown", grab);
  addEventListener("pointermove", move);
  addEventListener("pointerup", release);
  addEventListener("pointercancel", release);
}

function grab({ target, button }) {
  const field = target.dataset.drag;
  if (!field || button !== 0) {
    return;
  }
  const axis = target.parentNode;
  drag = { field, low: Number(axis.dataset.low), high: Number(axis.dataset.high), track: axis.getBoundingClientRect() };
  inputs.setWindow([drag.low, drag.high]);
  updates.startDrag();
  updates.edit("level", field); // the chart beside the lattices shows the price against this level
}

function move({ clientY }) {
  if (!drag) {
    return;
  }
  const { field, low, high, track } = drag;
  const fraction = Math.min(Math.max((track.bottom - clientY) / track.height, 0), 1);
  const level = low * (high / low) ** fraction;
  const digits = 3 + Math.ceil(Math.log10(high / (high - low))); // enough to tell one pixel from the next
  const text = String(Number(level.toPrecision(digits)));
  updates.edit(field, text, { isMoving: true });
  display.showBoxInDrag(field, text);
}

function release() {
  if (drag) {
    drag = null;
    inputs.setWindow(null);
    updates.refresh(); // the axis may move again
    updates.endDrag();
  }
}
