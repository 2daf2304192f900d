// Turns what is done to a box, a button or a menu into an edit.

import { changedInputs, matchedInputs, noUpdate, setProps } from "./dash.js";
import * as history from "./history.js";
import * as inputs from "./inputs.js";
import * as queue from "./queue.js";
import * as updates from "./updates.js";

export function listen() {
  addEventListener("change", onMenu);
  addEventListener("keydown", onKey);
  addEventListener("beforeinput", onTypingOver);
}

/** A Dash callback for each field. Its output is the box, which echoes a slider that is moved by the keyboard. */
export function onBoxOrSlider(boxText, sliderValue) {
  const changed = changedInputs().map((input) => input.id);
  const field = changed[0]?.replace("-slider", "");
  // A slider holds a text when the visitor has moved it, and a number when the page has.
  if (changed.includes(`${field}-slider`) && typeof sliderValue === "string") {
    updates.edit(field, sliderValue, { isMoving: true });
    return sliderValue;
  }
  if (changed.includes(field)) {
    updates.edit(field, boxText);
  }
  return noUpdate();
}

/** One Dash callback for all the buttons that `button` in components/inputs/controls.py makes. */
export function onButton() {
  for (const { id, value: clicks } of matchedInputs()) {
    if (clicks) {
      setProps(id, { n_clicks: 0 }); // so that a button with clicks is always one that has just been pressed
      press(id);
    }
  }
}

function press({ field, action, value }) {
  const text = inputs.textOf(field);
  if (action === "set") {
    updates.setField(field, value);
  } else if (action === "toggle") {
    updates.setField(field, text === "on" ? "off" : "on");
  } else if (action === "pin") {
    queue.whenIdle(() => updates.setField(field, text ? "" : updates.shell().scenario));
  } else if (action === "step") {
    const most = Number(document.getElementById(`${field}-slider`).max);
    const stepped = (Number(text) || 0) + Number(value);
    updates.setField(field, String(Math.min(Math.max(stepped, 1), most)));
  }
}

/** html.Select reports no value to Dash. */
function onMenu({ target }) {
  if (target.dataset.fills) {
    updates.setField(target.dataset.fills, target.value);
  }
}

/** Escape ends Present mode. Any other key presses the first button that lists it in `data-keys`. */
function onKey(event) {
  if (event.key === "Escape" && updates.shell()) {
    updates.setField("present", "off");
  }
  const selector = `[data-keys~="${CSS.escape(event.key)}"]`;
  const isShortcut = event.altKey || event.metaKey || event.ctrlKey;
  if (isShortcut || event.target.matches("input, select") || !document.querySelector(selector)) {
    return;
  }
  event.preventDefault();
  queue.whenIdle(() => document.querySelector(selector)?.click());
}

/** Typing over a selection starts a new number. */
function onTypingOver({ target }) {
  if (target.selectionStart !== target.selectionEnd) {
    history.endChange();
  }
}
