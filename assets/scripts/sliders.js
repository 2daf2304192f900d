// A slider that is held by the pointer. Dash hears only its last value, because each would cost a third of a frame.

import { setProps } from "./dash.js";
import * as frames from "./frames.js";
import { nearest, positionsOf } from "./positions.js";
import * as updates from "./updates.js";

let held = null; // {slider, positions}

export function listen() {
  addEventListener("pointerdown", grab);
  addEventListener("input", move, { capture: true });
  addEventListener("pointerup", release);
  addEventListener("pointercancel", release);
  addEventListener("popstate", release); // Back may take the slider, or its chart, away
}

function grab({ target: slider, button }) {
  if (slider.type !== "range" || button !== 0 || held || updates.isOpening()) {
    return;
  }
  held = { slider, positions: positionsOf(slider) };
  updates.startDrag();
  frames.start(slider.id.replace("-slider", ""), held.positions, Number(slider.value));
}

function move(event) {
  if (event.target !== held?.slider) {
    return;
  }
  event.stopPropagation();
  const position = nearest(held.positions, Number(held.slider.value));
  held.slider.value = position;
  frames.moveTo(position);
}

function release() {
  if (!held) {
    return;
  }
  setProps(held.slider.id, { value: Number(held.slider.value) });
  held = null;
  frames.finish();
  updates.endDrag();
}
