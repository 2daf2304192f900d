// Sends requests to the server one at a time. Dash by itself would send one for every value of a drag.
//
// A request is an object:
//   to        names a callback, which is called by writing to its store, `${to}-request`
//   contents  returns the data to send. It is called when the request's turn comes, so the data is the latest
//   onReply   is given the callback's reply
//   priority  "urgent" goes first, "normal" waits while the queue is paused, and "spare" goes when nothing else can

import { isLoading, propsOf, setProps } from "./dash.js";

const CHECK_MS = 1000;
const TIMEOUT_MS = 20000;

const queue = {
  waiting: [],
  inFlight: null, // {request, id, sentAt}
  numberSent: 0,
  isPaused: false,
  isOffline: false,
  idleActions: [],
};

/** Replaces any waiting request to the same callback. */
export function add(request) {
  cancel([request.to]);
  queue.waiting.push({ priority: "normal", ...request });
  sendNext();
}

export function cancel(callbacks) {
  queue.waiting = queue.waiting.filter((request) => !callbacks.includes(request.to));
}

export function isWaiting(callback) {
  return queue.waiting.some((request) => request.to === callback);
}

export function isPending(callback) {
  return isWaiting(callback) || queue.inFlight?.request.to === callback;
}

export function pause() {
  queue.isPaused = true;
}

export function resume() {
  queue.isPaused = false;
  sendNext();
}

/** Runs an action once the page is up to date, or at once if the server cannot be reached. */
export function whenIdle(action) {
  if (isBusy() && !queue.isOffline) {
    queue.idleActions.push(action);
  } else {
    action();
  }
}

export function onReply(reply) {
  if (reply.id !== queue.inFlight?.id) {
    return;
  }
  queue.isOffline = false;
  try {
    queue.inFlight.request.onReply(reply);
  } finally {
    queue.inFlight = null;
    sendNext();
  }
}

function isBusy() {
  return queue.inFlight !== null || queue.waiting.length > 0;
}

function nextRequest() {
  const priorities = queue.isPaused ? ["urgent", "spare"] : ["urgent", "normal", "spare"];
  const inOrder = priorities.flatMap((priority) => queue.waiting.filter((request) => request.priority === priority));
  return inOrder[0];
}

function sendNext() {
  document.documentElement.toggleAttribute("data-busy", isBusy());
  if (!isBusy()) {
    queue.idleActions.splice(0).forEach(whenIdle);
    return;
  }
  const request = nextRequest();
  if (queue.inFlight || !request) {
    return;
  }
  cancel([request.to]);
  queue.numberSent += 1;
  const id = String(queue.numberSent);
  queue.inFlight = { request, id, sentAt: Date.now() };
  setProps(`${request.to}-request`, { data: { ...request.contents(), id } });
  setTimeout(retryIfLost, CHECK_MS, id);
}

/** Dash tells no callback that a request has failed: its outputs just stop loading. */
function retryIfLost(id) {
  if (queue.inFlight?.id !== id) {
    return;
  }
  const { request, sentAt } = queue.inFlight;
  const hasArrived = propsOf("reply").data?.id === id;
  if (hasArrived || (isLoading() && Date.now() - sentAt < TIMEOUT_MS)) {
    setTimeout(retryIfLost, CHECK_MS, id);
    return;
  }
  queue.isOffline = true;
  setProps("connection", { hidden: false }); // any callback's answer hides it again
  if (!isWaiting(request.to) && nextRequest()?.priority !== "urgent") {
    queue.waiting.unshift(request); // no later change has taken its place
  }
  queue.inFlight = null;
  sendNext();
}
