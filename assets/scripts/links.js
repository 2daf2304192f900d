// Follows the page's own links without reloading it: tabs, links in a view, buttons with `data-go`, and examples.

import * as history from "./history.js";
import * as inputs from "./inputs.js";
import * as queue from "./queue.js";
import * as updates from "./updates.js";

export function listen() {
  addEventListener("click", onClick);
  addEventListener("change", onExample);
}

export function go(link) {
  const url = new URL(link, location.href);
  if (url.href !== location.href) {
    history.addEntry(url);
    updates.openAddress();
  }
}

function onClick(event) {
  const element = event.target.closest("a[href]:not([download], [target]), [data-go]");
  const wantsNewTab = event.ctrlKey || event.metaKey || event.shiftKey;
  const leavesPage = element?.href && (element.origin !== location.origin || element.hash);
  if (!element || wantsNewTab || leavesPage) {
    return;
  }
  event.preventDefault();
  if (element.href) {
    scrollTo(0, 0);
  }
  queue.whenIdle(() => {
    const current = document.getElementById(element.id) ?? element; // a pending change may have replaced it
    go(inSameMode(current.href ?? current.dataset.go));
  });
}

/** A link that is written into a view, such as an exercise's, must not end Present mode. */
function inSameMode(link) {
  const url = new URL(link, location.href);
  if (!url.searchParams.has("present")) {
    for (const [name, text] of Object.entries(updates.shell().presentation)) {
      url.searchParams.set(name, text);
    }
  }
  return url;
}

function onExample({ target }) {
  if (target.id === "preset") {
    const scenario = target.value;
    queue.whenIdle(() => openExample(scenario));
  }
}

function openExample(scenario) {
  const { query, settings_by_view: settings } = updates.shell().example;
  inputs.setSettingsByView(settings);
  go(query ? `?${scenario}&${query}` : `?${scenario}`);
}
