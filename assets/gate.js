// The gate between the inputs and the server: one request in flight, and the latest values next.
// A change is answered in steps: the part of the view being watched, then its other parts, then the frame.
const PAUSE_MS = 250, CHECK_MS = 1000, PATIENCE_MS = 20000;
const root = document.documentElement;
const one = (selector) => document.querySelector(selector);
const all = (selector) => [...document.querySelectorAll(selector)];
const dark = matchMedia("(prefers-color-scheme: dark)"), narrow = matchMedia("(max-width: 700px)");
const state = {address: "", texts: {}, zooms: {}, replies: {}, window: null}; // sent with every request
let frame = {parts: []}; // the frame's latest reply
let queue = [], flight = null, requests = 0, waiters = [];
let early = null; // while a link is being opened, the edits that must outlast it
let edited = false, moving = false, pause;

const propsOf = (id) => dash_component_api.getLayout(id)?.props;
function put(id, props) {
  const shown = propsOf(id);
  if (shown && Object.keys(props).some((key) => shown[key] !== props[key])) dash_clientside.set_props(id, props);
}

function advance(...steps) {
  queue.push(...steps);
  root.toggleAttribute("data-busy", Boolean(flight || queue.length));
  if (flight || (moving && queue.length && !queue[0].first)) return;
  if (!queue.length) return waiters.splice(0).forEach(whenCurrent);
  flight = {...queue.shift(), id: String(++requests), since: Date.now()};
  put(`${flight.to}-request`, {data: {...state, ...flight, dark: dark.matches, narrow: narrow.matches}});
}

function whenCurrent(act) {
  if ((flight || queue.length) && propsOf("connection").hidden) waiters.push(act);
  else act();
}

function redraw() {
  if (early) return;
  const inView = ({top, height}) => height > 0 && top + height / 2 > 0;
  const watched = all(".chart").find((chart) => inView(chart.getBoundingClientRect()))?.dataset.part;
  const parts = new Set([watched, ...frame.parts].filter((part) => frame.parts.includes(part)));
  queue = [...parts, "frame"].map((to, place) => ({to, first: place === 0}));
  state.replies = {};
  markWaiting();
  advance();
}

function markWaiting() {
  const waiting = queue.filter((step) => !step.first).map((step) => step.to);
  for (const node of all("[data-part]")) node.toggleAttribute("data-waiting", waiting.includes(node.dataset.part));
}

function edit(name, text, dragged = false, boxes = [name]) {
  if (state.texts[name] === text) return;
  Object.assign(state, {texts: {...state.texts, [name]: text}, zooms: {}});
  if (early) early[name] = text;
  [edited, moving] = [true, dragged];
  clearTimeout(pause);
  pause = setTimeout(() => { moving = false; advance(); }, PAUSE_MS);
  redraw();
  showTexts(boxes);
}

function navigated(address) {
  if (!address || address === state.address) return;
  [state.address, state.zooms, early, edited, queue] = [address, {}, {}, false, []];
  advance({to: "frame", opening: true, first: true});
}

function framed(reply) {
  frame = reply;
  if (queue.some((step) => step.to === "frame")) return; // it is already out of date
  showFrame();
  if (early) {
    [state.texts, early] = [{...state.texts, ...frame.texts, ...early}, null];
    redraw();
    showTexts(Object.keys(state.texts));
  } else if (edited && location.href === state.address) {
    try {
      history.replaceState(null, "", frame.link); // dcc.Location can only add to the history
    } catch { setTimeout(advance, CHECK_MS, {to: "frame"}); } // Safari limits how often the address may change
    state.address = location.href;
    put("address", {href: location.href});
  }
}

function replied(reply) {
  if (reply.id !== flight?.id) return;
  const step = flight;
  flight = null;
  put("connection", {hidden: true});
  if (step.to === "frame") framed(reply);
  else if (step.to === "picture") save(reply);
  else if (!queue[0]?.first) state.replies = {...state.replies, [step.to]: reply};
  if (reply.failed) queue = queue.filter((next) => queue[0].first || next.to === "frame");
  markWaiting();
  advance();
}

// Dash tells no callback that a request has failed: its outputs just stop loading.
setInterval(() => {
  if (!flight || propsOf("reply").data?.id === flight.id) return;
  if (Date.now() - flight.since < (one("[data-dash-is-loading]") ? PATIENCE_MS : CHECK_MS)) return;
  put("connection", {hidden: false});
  if (!queue[0]?.first) queue.unshift(flight);
  flight = null;
  advance();
}, CHECK_MS);

for (const media of [dark, narrow]) media.addEventListener("change", () => requests && redraw());
