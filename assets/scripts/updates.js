// Brings the page up to date after a change. It asks first for the part of the view that is being watched, then for
// the other parts, and last for the shell (messages, links and sliders). While a value keeps moving, only the first
// request is sent.

import * as display from "./display.js";
import * as history from "./history.js";
import * as inputs from "./inputs.js";
import * as queue from "./queue.js";

const REST_MS = 250; // a value that has not moved for this long has come to rest

const page = {
  shell: null, // the shell's latest reply
  replies: {}, // by part, the replies since the last change. The shell collects their messages and code
  editsWhileOpening: null, // while an address is being opened, the edits that must outlast it
  isDragging: false,
  restTimer: null,
};

export function listen() {
  addEventListener("popstate", openAddress);
  inputs.darkScreen.addEventListener("change", () => refresh());
  inputs.narrowScreen.addEventListener("change", () => refresh());
}

export function shell() {
  return page.shell;
}

export function isOpening() {
  return page.shell === null || page.editsWhileOpening !== null;
}

/** Whether the part took long to compute when it was last drawn. */
export function isCostly(part) {
  return page.replies[part]?.costly ?? false;
}

/** Shows the view and the scenario that the browser's address names. */
export function openAddress() {
  page.editsWhileOpening = {};
  inputs.endAllZooms();
  history.forgetChange();
  queue.cancel(page.shell?.parts ?? []);
  queue.add({
    to: "shell",
    priority: "urgent",
    contents: () => ({ ...inputs.toSend(), opening: true }),
    onReply: onOpened,
  });
}

/**
 * Sets a field's text. `isMoving` says that more values are likely to follow at once, and `except` names a part that
 * the caller draws itself.
 */
export function edit(field, text, { isMoving = false, keepsZoom = false, except = null } = {}) {
  if (inputs.textOf(field) === text) {
    return;
  }
  history.recordEdit(page.isDragging ? "drag" : field);
  inputs.setTexts({ [field]: text });
  if (!keepsZoom) {
    inputs.endAllZooms();
  }
  if (page.editsWhileOpening) {
    page.editsWhileOpening[field] = text;
  }
  display.showButtons();
  if (isMoving) {
    pauseUntilRest();
  }
  refresh(except);
}

/** An edit that is a whole change, and that does not come from the field's own box. */
export function setField(field, text, options) {
  history.endChange();
  edit(field, text, options);
  display.showBoxes([field]);
}

export function startDrag() {
  page.isDragging = true;
  history.endChange();
}

export function endDrag() {
  page.isDragging = false;
  display.showBoxesAfterDrag();
  refreshShell();
  queue.resume();
}

export function refreshPart(part, priority = "normal") {
  const replies = page.replies;
  queue.add({
    to: part,
    priority,
    contents: inputs.toSend,
    onReply: (reply) => {
      if (replies === page.replies) { // otherwise the inputs have changed since
        onPartDrawn(part, reply);
      }
    },
  });
}

export function refresh(except = null) {
  if (isOpening()) {
    return;
  }
  const watched = except ?? visiblePart();
  const others = page.shell.parts.filter((part) => part !== watched);
  page.replies = {};
  queue.cancel([...page.shell.parts, "shell"]);
  if (watched && !except) {
    refreshPart(watched, "urgent");
  }
  for (const part of others) {
    refreshPart(part);
  }
  refreshShell();
  display.markOutOfDate(others);
}

function refreshShell() {
  if (!isOpening()) {
    queue.add({
      to: "shell",
      contents: () => ({ ...inputs.toSend(), replies: page.replies }),
      onReply: onShell,
    });
  }
}

/** The part that fills the first chart of which at least half has not been scrolled past. */
export function visiblePart() {
  const chart = [...document.querySelectorAll(".chart")].find((element) => {
    const { top, height } = element.getBoundingClientRect();
    return height > 0 && top + height / 2 > 0;
  });
  const { parts } = page.shell;
  return parts.includes(chart?.dataset.part) ? chart.dataset.part : parts[0];
}

function pauseUntilRest() {
  queue.pause();
  clearTimeout(page.restTimer);
  page.restTimer = setTimeout(queue.resume, REST_MS);
}

export function onPartDrawn(part, reply) {
  page.replies[part] = reply;
  if (reply.failed) {
    queue.cancel(page.shell.parts); // they would fail for the same reason
  }
  display.markOutOfDate(page.shell.parts.filter(queue.isWaiting));
}

function onOpened(reply) {
  if (queue.isWaiting("shell")) {
    return; // another address has been opened since
  }
  inputs.setTexts({ ...reply.texts, ...page.editsWhileOpening });
  page.editsWhileOpening = null;
  keepShell(reply);
  refresh();
  display.showBoxes(inputs.fields());
  display.showButtons();
}

function onShell(reply) {
  if (queue.isWaiting("shell")) {
    return; // the inputs have changed since
  }
  keepShell(reply);
  history.showLink(reply.link);
}

function keepShell(reply) {
  page.shell = reply;
  inputs.setSettingsByView(reply.settings_by_view);
  display.showShell(reply);
  if (!page.isDragging) { // a track must not change under the pointer
    display.placeSliders(reply.sliders);
  }
}
