// Everything that the visitor has set. It goes with every request, so the server keeps nothing.

export const darkScreen = matchMedia("(prefers-color-scheme: dark)");
export const narrowScreen = matchMedia("(max-width: 700px)");

const inputs = {
  texts: {}, // what each field's control shows, by the field's name
  zooms: {}, // the axis ranges that the visitor has chosen, by chart
  window: null, // while a level is dragged on a chart, the range of prices that its axis keeps
  settings_by_view: {}, // what each view was left with. See components/callbacks/links.py
};

export function toSend() {
  return { ...inputs, address: location.href, dark: darkScreen.matches, narrow: narrowScreen.matches };
}

export function textOf(field) {
  return inputs.texts[field];
}

export function fields() {
  return Object.keys(inputs.texts);
}

export function setTexts(texts) {
  inputs.texts = { ...inputs.texts, ...texts };
}

export function zoom(chart, ranges) {
  inputs.zooms = { ...inputs.zooms, [chart]: { ...inputs.zooms[chart], ...ranges } };
}

export function endZoom(chart) {
  inputs.zooms = { ...inputs.zooms, [chart]: {} };
}

export function endAllZooms() {
  inputs.zooms = {};
}

export function setSettingsByView(settings) {
  inputs.settings_by_view = settings;
}

export function setWindow(range) {
  inputs.window = range;
}
