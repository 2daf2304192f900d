// What the pointer does on a chart: a drag zooms, a double click ends the zoom, and a click on a point may set a field.

import { changedInputs, setProps } from "./dash.js";
import * as display from "./display.js";
import * as inputs from "./inputs.js";
import * as links from "./links.js";
import * as queue from "./queue.js";
import * as updates from "./updates.js";

const DOUBLE_CLICK_MS = 300; // as Plotly counts one

const click = {
  pressedAt: -Infinity,
  isSecond: false,
  timer: null,
};

export function listen() {
  addEventListener("pointerdown", onPress);
}

/** A Dash callback. The server draws the zoomed chart again, because it places the labels of the lines. */
export function onZoom() {
  for (const { id: chart, value: ranges } of changedInputs()) {
    const keys = Object.keys(ranges ?? {});
    if (!keys.some((key) => key.includes("axis"))) {
      continue; // the chart has only been resized
    }
    if (keys.some((key) => key.includes("autorange"))) {
      inputs.endZoom(chart);
    } else {
      inputs.zoom(chart, ranges);
    }
    setProps(chart, { relayoutData: null }); // or Dash would not report the same zoom a second time
    updates.refreshPart(document.getElementById(`${chart}-frame`).dataset.part);
  }
}

/** A Dash callback. A click takes effect once it is clear that it is not half of a double click. */
export function onPointClick() {
  for (const { id: chart, value: clickData } of changedInputs()) {
    const x = clickData?.points[0]?.x;
    if (Number.isInteger(x) && !click.isSecond) {
      click.timer = setTimeout(() => queue.whenIdle(() => choosePoint(chart, x)), DOUBLE_CLICK_MS);
    }
  }
}

function onPress({ target, timeStamp }) {
  click.isSecond = target.closest(".plot") !== null && timeStamp - click.pressedAt < DOUBLE_CLICK_MS;
  click.pressedAt = timeStamp;
  if (click.isSecond) {
    clearTimeout(click.timer);
  }
}

/** Does what the view has declared in a `PointClick`: see components/views/view.py. */
function choosePoint(chart, x) {
  const action = updates.shell().clicks[chart];
  if (!action) {
    return; // the view has been left
  }
  if (x > action.most) {
    display.showToast(action.hint);
  } else if (action.link) {
    const url = new URL(action.link, location.href);
    url.searchParams.set(action.field, x);
    links.go(url);
  } else {
    updates.setField(action.field, String(x), { keepsZoom: true });
  }
}
