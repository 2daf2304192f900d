// The page's scripts start here. They price nothing and parse nothing: they decide when to call the server.
//
//   controls, handles, charts, links ──▶ updates ──▶ queue ──▶ a Dash callback ──▶ display
//   sliders ──▶ frames (a drag, computed ahead at its positions) ──▶ updates and queue
//
// inputs holds what is sent with each request, and history keeps the address true to it.

import * as charts from "./charts.js";
import * as controls from "./controls.js";
import * as exports from "./exports.js";
import * as handles from "./handles.js";
import * as links from "./links.js";
import * as queue from "./queue.js";
import * as sliders from "./sliders.js";
import * as updates from "./updates.js";

// components/callbacks/clientside.py names the Dash inputs of each of these functions.
window.dash_clientside = {
  ...window.dash_clientside,
  lab: {
    started: updates.openAddress,
    replied: queue.onReply,
    typed: controls.onBoxOrSlider,
    pressed: controls.onButton,
    zoomed: charts.onZoom,
    clicked: charts.onPointClick,
  },
};

for (const module of [charts, controls, exports, handles, links, sliders, updates]) {
  module.listen();
}
