// What the controls, the keys and the pointer ask of the gate, and what of a control Dash has no property for.
let held = null;
const triggers = () => dash_clientside.callback_context.triggered.map((by) => [by.prop_id.split(".")[0], by.value]);

function typed(box, slider) {
  const ids = triggers().map(([id]) => id), name = ids[0]?.replace("-slider", "");
  const slid = typeof slider === "string" && ids.includes(`${name}-slider`); // it holds a number when we move it
  if (slid || ids.includes(name)) edit(name, slid ? slider : box, slid, []);
  return slid ? slider : dash_clientside.no_update;
}

function pressed() {
  for (const {id} of dash_clientside.callback_context.inputs_list[0].filter((button) => button.value)) {
    dash_clientside.set_props(id, {n_clicks: 0}); // a count kept here would outlive a button that leaves the page
    const {field, action, value} = id, text = state.texts[field];
    if (action === "set") edit(field, value);
    if (action === "toggle") edit(field, text === "on" ? "off" : "on");
    if (action === "pin") whenCurrent(() => edit(field, text ? "" : frame.scenario));
    if (action === "step") edit(field, String(clamp((Number(text) || 0) + Number(value), 1, one("#n-slider").max)));
  }
}
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

function zoomed() {
  for (const [chart, ranges] of triggers()) {
    const keys = Object.keys(ranges ?? {}).join();
    if (!keys.includes("axis")) continue;
    state.zooms = {...state.zooms, [chart]: keys.includes("autorange") ? {} : {...state.zooms[chart], ...ranges}};
    put(chart, {relayoutData: null, clickData: null}); // a double click is no click
    advance({to: one(`#${chart}-frame`).dataset.part});
  }
}

function go(link) {
  const {href} = new URL(link, location);
  navigated(href);
  put("address", {href});
}

addEventListener("click", (event) => {
  const link = event.target.closest("nav a, [data-go]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  if (link.href) scrollTo(0, 0);
  whenCurrent(() => go(link.href ?? (document.getElementById(link.id) ?? link).dataset.go));
});

addEventListener("change", ({target}) => {
  if (target.id === "preset") whenCurrent(go.bind(null, `?${target.value}${frame.settings}`));
  if (target.dataset.fills) edit(target.dataset.fills, target.value);
});

addEventListener("keydown", (event) => {
  if (event.key === "Escape") edit("present", "off");
  const button = `[data-keys~="${CSS.escape(event.key)}"]`;
  if (!one(button) || event.target.matches("input, select") || event.altKey || event.metaKey || event.ctrlKey) return;
  event.preventDefault();
  whenCurrent(() => one(button)?.click());
});

// A handle over a chart drags a level along a logarithmic axis, which the handle's parent spans.
addEventListener("pointerdown", ({target, button}) => {
  const {drag} = button ? {} : target.dataset, {low, high} = target.parentNode.dataset ?? {};
  if (drag || target.type === "range") held = {drag, box: target.parentNode.getBoundingClientRect()};
  if (drag) { state.window = [Number(low), Number(high)]; edit("level", drag); }
});
addEventListener("pointermove", ({clientY}) => {
  if (!held?.drag) return;
  const [low, high] = state.window, share = clamp((held.box.bottom - clientY) / held.box.height, 0, 1);
  const digits = 3 + Math.ceil(Math.log10(high / (high - low)));
  edit(held.drag, String(Number((low * (high / low) ** share).toPrecision(digits))), true);
});
// Dash would spend a third of each frame on a held slider's values, so it hears only the last.
addEventListener("input", (event) => {
  if (!held || event.target.type !== "range") return;
  event.stopPropagation();
  edit(event.target.id.replace("-slider", ""), event.target.value, true);
}, {capture: true});
function release() {
  if (!held) return;
  const {drag} = held;
  [held, state.window, moving] = [null, null, false];
  showTexts(Object.keys(state.texts));
  if (drag) redraw();
  else advance({to: "frame"});
}
for (const type of ["pointerup", "pointercancel"]) addEventListener(type, release);

function showTexts(names) {
  const show = held ? (id, {value}) => (one(`#${id}`).value = value) : put;
  for (const name of names.filter((name) => one(`input#${name}`))) show(name, {value: state.texts[name]});
  for (const button of all(".field [aria-pressed]")) {
    const {field, action, value} = JSON.parse(button.id), text = state.texts[field];
    button.setAttribute("aria-pressed", action === "pin" ? Boolean(text) : text === (value || "on"));
  }
}

const heading = new ResizeObserver(() => root.style.setProperty("--view-top", `${one("#view").offsetTop}px`));
function showFrame() {
  document.title = frame.title;
  heading.observe(one("#heading")); // the first chart fills the window below it
  for (const [id, track] of Object.entries(held ? {} : frame.sliders)) put(id, track);
  for (const [id, value] of Object.entries(frame.menus)) one(`#${id}`).value = value;
  for (const box of all("input[type=text]")) {
    box.setAttribute("aria-invalid", frame.invalid.includes(box.id));
    box.setAttribute("aria-describedby", `${box.id}-message`);
  }
}

window.dash_clientside = {...window.dash_clientside, lab: {navigated, replied, typed, pressed, zoomed}};
