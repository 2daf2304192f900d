// The conversation with the server: one request in flight, the latest inputs always next, each reply applied whole.
window.lab = Object.assign(window.lab || {}, (() => {
  const RETRY_MS = 2000;
  const DRAWING_MS = 500; // the longest wait for a chart to say that it is drawn
  const PATIENCE_MS = 20000;
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const narrow = matchMedia("(max-width: 700px)");
  const root = document.documentElement;
  const component = (type, props) => ({namespace: "dash_html_components", type, props});

  const state = {
    view: "",
    texts: null, // what each control shows; null until the server has read the link
    query: "",
    mounted: null, // the view whose layout is on the page
    reply: null,
    dragging: false,
  };
  let sent = null; // the request in flight
  let waiting = false; // inputs have changed since it was sent
  let early = {}; // edits made while a link was being read
  let whenCurrent = [];
  let counter = 0;
  let applied = new Map(); // "id.property" → JSON, to skip what has not changed

  const base = () => JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;
  const href = (view, query) => base() + view + (query ? `?${query}` : "");
  const isOffline = () => root.hasAttribute("data-offline");

  function setProps(id, props) {
    if (window.dash_component_api.getLayout(id)) window.dash_clientside.set_props(id, props);
  }

  function send() {
    waiting = true;
    root.toggleAttribute("data-busy", true);
    if (sent) return;
    waiting = false;
    const {view, texts, query, mounted} = state;
    const inputs = texts ? {texts: {...texts}} : {query};
    const data = {id: ++counter, view, mounted, dark: dark.matches, narrow: narrow.matches, ...inputs};
    sent = {...data, watchdog: setTimeout(fail, PATIENCE_MS, data.id)};
    setProps("request", {data});
  }

  function edit(changes, dragging = false) {
    Object.assign(state.texts ?? early, changes);
    state.dragging = dragging;
    if (state.texts) send();
  }

  function onceCurrent(act) {
    if (sent && !isOffline()) whenCurrent.push(act);
    else act();
  }

  function readAddress() {
    const view = location.pathname.slice(base().length).replace(/\/$/, "");
    Object.assign(state, {view, texts: null, query: location.search, dragging: false});
    early = {};
    send();
  }

  // Both wait for the latest edit to reach the address, so that Back returns to it.
  function openView(view) {
    onceCurrent(() => {
      if (view === state.view) return;
      history.pushState(null, "", href(view, state.reply?.scenario));
      state.view = view;
      send();
    });
  }

  function openScenario(query) {
    onceCurrent(() => {
      history.pushState(null, "", href(state.view, [query, state.reply?.settings].filter(Boolean).join("&")));
      readAddress();
    });
  }

  function writeAddress() {
    if (sent) return;
    try {
      history.replaceState(null, "", href(state.view, state.reply.query));
    } catch {
      setTimeout(writeAddress, RETRY_MS); // Safari limits how often this may be called
    }
  }

  // Returns the ids that it changed.
  function apply(entries) {
    return entries.flatMap(([id, values]) => {
      const changed = Object.entries(values).filter(([name, value]) => {
        const key = `${id}.${name}`, json = JSON.stringify(value), same = applied.get(key) === json;
        applied.set(key, json);
        return !same;
      });
      if (changed.length) setProps(id, Object.fromEntries(changed));
      return changed.length ? [id] : [];
    });
  }

  function accept(reply, request) {
    const overtaken = request.view !== state.view || (request.texts ? !state.texts : request.query !== state.query);
    if (overtaken) return;
    const fromLink = !state.texts;
    if (fromLink) {
      state.texts = {...reply.texts, ...early};
      waiting ||= Object.keys(early).length > 0;
    }
    state.reply = reply;
    document.title = reply.title;
    if (reply.layout) {
      applied = new Map();
      state.mounted = state.view;
      const props = {id: `view-${state.view}`, className: "view", children: reply.layout};
      setProps("view", {children: component("Div", props)});
    }
    // The first chart is the one being watched. The rest of the view follows once that has been painted.
    const entries = Object.entries(reply.props);
    const first = entries.find(([, values]) => values.figure)?.[0];
    const isLater = ([id]) => id !== first && document.getElementById(id)?.closest("#view");
    const changed = apply(entries.filter((entry) => !isLater(entry)));
    window.lab.show(fromLink);
    return {drawing: changed.includes(first) && first, later: entries.filter(isLater)};
  }

  function afterDrawing(id, then) {
    const plot = id && document.querySelector(`#${id} .js-plotly-plot`);
    new Promise((drawn) => {
      plot?.once?.("plotly_afterplot", drawn);
      setTimeout(drawn, plot ? DRAWING_MS : 0);
    }).then(() => (document.hidden ? then() : requestAnimationFrame(() => setTimeout(then, 4))));
  }

  function setOffline(offline) {
    if (offline === isOffline()) return;
    root.toggleAttribute("data-offline", offline);
    const children = "The server cannot be reached, so the charts are out of date. Trying again…";
    setProps("connection", {children: offline ? component("P", {role: "alert", className: "notice bad", children}) : null});
  }

  function finish(id) {
    const request = sent;
    if (request?.id !== id || request.done) return null;
    clearTimeout(request.watchdog);
    return Object.assign(request, {done: true});
  }

  // Dash calls this once at the start, and then with each reply.
  function receive(reply) {
    if (!reply) return void (counter || setTimeout(readAddress));
    const request = finish(reply.id);
    if (!request) return;
    let outcome = {};
    try {
      setOffline(false);
      outcome = accept(reply, request) ?? {};
    } finally {
      // Let the browser paint before the next request, so that a drag shows every reply.
      afterDrawing(outcome.drawing, () => {
        sent = null;
        if (waiting) send();
        apply(outcome.later ?? []);
        if (sent) return;
        root.toggleAttribute("data-busy", false);
        if (request.texts) writeAddress();
        window.lab.settled();
        for (const act of whenCurrent.splice(0)) onceCurrent(act);
      });
    }
  }

  function fail(id) {
    if (!finish(id)) return;
    setOffline(true);
    setTimeout(() => {
      sent = null;
      send();
    }, RETRY_MS);
  }

  // Dash tells no callback that a request failed, so watch its requests go by.
  const plainFetch = window.fetch;
  window.fetch = (resource, options) => {
    const response = plainFetch(resource, options), id = sent?.id;
    if (String(resource).includes("_dash-update-component")) response.then(({ok}) => ok || fail(id), () => fail(id));
    return response;
  };

  addEventListener("popstate", readAddress);
  for (const media of [dark, narrow]) media.addEventListener("change", () => counter && send());
  window.dash_clientside = Object.assign(window.dash_clientside || {}, {lab: {receive}});
  return {state, edit, openView, openScenario, onceCurrent, href, setProps, isBusy: () => sent !== null};
})());
