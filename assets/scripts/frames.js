// Shows a drag from frames that components/callbacks/frames.py computes ahead, in batches.
//
// The thumb follows the pointer, and the box follows the chart: where the pointer's frame has not arrived yet, the
// nearest one on the way is shown, with its own value in the box. If frames are costly, only the pointer's own is
// asked for, and the box runs ahead of the chart as it does in typing.

import * as display from "./display.js";
import * as inputs from "./inputs.js";
import { mostUseful, nearest } from "./positions.js";
import * as queue from "./queue.js";
import * as updates from "./updates.js";

const FIRST_BATCH = 8; // small, so that the first frames come soon
const LATER_BATCH = 24;

const frameCache = {
  key: "", // everything but the slider's value that its frames depend on
  frames: new Map(), // by position
};

let drag = null;

export function start(field, positions, value) {
  const part = updates.visiblePart();
  drag = {
    field,
    positions,
    part,
    pointer: value,
    direction: 0,
    hasMoved: false,
    shown: value, // the value whose frame is on the page
    shownFrame: null,
    isCostly: updates.isCostly(part),
  };
  if (queue.isPending(part)) {
    frameCache.frames.clear(); // its answer would be drawn over a stored frame
  }
  askForBatch();
}

export function moveTo(position) {
  if (drag.hasMoved && position === drag.pointer) {
    return;
  }
  drag.direction = Math.sign(position - drag.pointer);
  drag.pointer = position;
  drag.hasMoved = true;
  updates.edit(drag.field, String(position), { isMoving: true, except: drag.part });
  requestAnimationFrame(showNearestFrame); // not at once, so that the pointer's next move does not wait for Plotly
  askForBatch();
}

export function finish() {
  queue.cancel(["frames"]);
  if (drag.shownFrame === currentFrames().get(drag.pointer)) {
    display.keepFrame(drag.shownFrame.props);
  } else if (drag.hasMoved) {
    display.showBoxInDrag(drag.field, String(drag.pointer));
    updates.refreshPart(drag.part, "urgent");
  }
  drag = null;
}

/** The stored frames, once those that another input has outdated are discarded. */
function currentFrames() {
  const { texts, dark, narrow } = inputs.toSend();
  const otherTexts = { ...texts, [drag.field]: null };
  const key = JSON.stringify([drag.part, drag.positions, drag.field, otherTexts, dark, narrow]);
  if (key !== frameCache.key) {
    frameCache.key = key;
    frameCache.frames = new Map();
  }
  return frameCache.frames;
}

function wantedPositions() {
  const known = [...currentFrames().keys()];
  if (drag.isCostly) {
    return drag.hasMoved && !known.includes(drag.pointer) ? [drag.pointer] : [];
  }
  const count = known.length === 0 ? FIRST_BATCH : LATER_BATCH;
  return mostUseful(drag.positions, known, drag.pointer, drag.direction, count);
}

function askForBatch() {
  const frames = currentFrames();
  const isMissing = drag.hasMoved && !frames.has(drag.pointer);
  if (!isMissing && (drag.isCostly || frames.size === drag.positions.length)) {
    queue.cancel(["frames"]);
    return;
  }
  const { part, field } = drag;
  queue.add({
    to: "frames",
    priority: isMissing ? "urgent" : "spare",
    contents: () => ({ ...inputs.toSend(), zooms: {}, part, field, positions: drag ? wantedPositions() : [] }),
    onReply: (reply) => onBatch(frames, reply.frames),
  });
}

/** `frames` is the cache as it was when the batch was asked for. */
function onBatch(frames, batch) {
  for (const frame of batch) {
    frames.set(frame.position, frame);
  }
  if (drag) {
    drag.isCostly = batch.length > 0 && batch.every((frame) => frame.reply.costly);
    showNearestFrame();
    askForBatch();
  }
}

function showNearestFrame() {
  if (!drag?.hasMoved) {
    return;
  }
  const frames = currentFrames();
  const low = Math.min(drag.shown, drag.pointer);
  const high = Math.max(drag.shown, drag.pointer);
  const onTheWay = [...frames.keys()].filter((position) => low <= position && position <= high);
  const frame = frames.get(nearest(onTheWay, drag.pointer));
  if (frame && frame !== drag.shownFrame) {
    drag.shown = frame.position;
    drag.shownFrame = frame;
    display.showFrame(frame.props);
    display.showBoxInDrag(drag.field, String(frame.position));
  }
  if (frame?.position === drag.pointer) {
    updates.onPartDrawn(drag.part, frame.reply);
  }
  if (drag.isCostly) {
    display.showBoxInDrag(drag.field, String(drag.pointer));
  }
}
