// The page's scripts start here. They price nothing and parse nothing: they decide when to call the server.
//
//   controls, drags, charts, links ──▶ updates ──▶ queue ──▶ a Dash callback ──▶ display
//                                         └──▶ inputs (what is sent), history (the address)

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
