// Sets what no callback can, because Dash has no property for it or because it depends on the queue.

import { propsOf, setProps } from "./dash.js";
import * as inputs from "./inputs.js";

// The first chart fills the window below the heading, whose height depends on its words.
const headingObserver = new ResizeObserver(() => {
  const top = document.getElementById("view").offsetTop;
  document.documentElement.style.setProperty("--view-top", `${top}px`);
});

/** `shell` is the reply of components/callbacks/shell.py. */
export function showShell(shell) {
  document.title = shell.title;
  headingObserver.observe(document.getElementById("heading"));
  for (const [id, value] of Object.entries(shell.menus)) {
    document.getElementById(id).value = value;
  }
  for (const box of document.querySelectorAll("input[type=text]")) {
    box.setAttribute("aria-invalid", shell.invalid.includes(box.id));
    box.setAttribute("aria-describedby", `${box.id}-message`);
  }
}

export function placeSliders(sliders) {
  for (const [id, props] of Object.entries(sliders)) {
    setProps(id, props);
  }
}

export function showBoxes(fields) {
  for (const field of fields) {
    if (boxOf(field)) {
      setProps(field, { value: inputs.textOf(field) });
    }
  }
}

/** Enters each dragged value as if it were typed. Given it as a property, dcc.Input would flash its old value first. */
export function showBoxesAfterDrag() {
  for (const field of inputs.fields()) {
    const box = boxOf(field);
    const text = inputs.textOf(field);
    if (box && propsOf(field).value !== text) {
      box.value = propsOf(field).value; // React reports an input only if it differs from the last value assigned
      box.setRangeText(text, 0, box.value.length);
      box.dispatchEvent(new Event("input", { bubbles: true }));
    }
  }
  showBoxes(inputs.fields());
}

/** Going through Dash would take a third of each frame's time, so Dash is told only when the drag ends. */
export function showBoxInDrag(field, text) {
  const box = boxOf(field);
  if (box) {
    box.value = text;
  }
}

/**
 * `frame` holds properties by component. Its figures go straight to Plotly, because Dash would take half as long
 * again to pass them on.
 */
export function showFrame(frame) {
  for (const [id, { figure, ...others }] of Object.entries(frame)) {
    const plot = figure && document.querySelector(`#${id} .js-plotly-plot`);
    if (plot) {
      window.Plotly.react(plot, figure.data, structuredClone(figure.layout)); // Plotly writes to its layout
    }
    const shown = propsOf(id) ?? {};
    const isChanged = ([key, value]) => JSON.stringify(value) !== JSON.stringify(shown[key]);
    setProps(id, Object.fromEntries(Object.entries(others).filter(isChanged)));
  }
}

/** Tells Dash of the figures that `showFrame` has drawn. */
export function keepFrame(frame) {
  for (const [id, { figure }] of Object.entries(frame)) {
    if (figure) {
      setProps(id, { figure });
    }
  }
}

export function showButtons() {
  for (const button of document.querySelectorAll(".field [aria-pressed]")) {
    const { field, action, value } = JSON.parse(button.id);
    const text = inputs.textOf(field);
    const isPressed = action === "pin" ? Boolean(text) : text === (value || "on");
    button.setAttribute("aria-pressed", isPressed);
  }
}

/** Fades these parts of the view, and no others. */
export function markOutOfDate(parts) {
  for (const element of document.querySelectorAll("[data-part]")) {
    element.toggleAttribute("data-waiting", parts.includes(element.dataset.part));
  }
}

export function showToast(text) {
  setProps("toast", { children: text, key: String(Date.now()) }); // a new key restarts its animation
}

function boxOf(field) {
  return document.querySelector(`input#${field}`);
}
