// The conversation with the server: one request in flight, the latest inputs always next, each reply applied whole.
window.lab = Object.assign(window.lab || {}, (() => {
  const RETRY_MS = 2000;
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const narrow = matchMedia("(max-width: 700px)");
  const setProps = (id, props) => window.dash_clientside.set_props(id, props);
  const flag = (name, on) => document.documentElement.toggleAttribute(`data-${name}`, on);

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
  let started = false;
  let counter = 0;
  let applied = new Map(); // "id.property" → JSON, to skip what has not changed

  const base = () => JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;
  const href = (view, query) => base() + view + (query ? `?${query}` : "");

  function send() {
    waiting = true;
    flag("busy", true);
    if (sent) return;
    waiting = false;
    const {view, texts, query, mounted} = state;
    const inputs = texts ? {texts: {...texts}} : {query};
    sent = {id: ++counter, view, mounted, dark: dark.matches, narrow: narrow.matches, ...inputs};
    setProps("request", {data: sent});
  }

  function edit(changes, dragging = false) {
    if (!state.texts) return;
    Object.assign(state.texts, changes);
    state.dragging = dragging;
    send();
  }

  function readAddress() {
    const view = location.pathname.slice(base().length).replace(/\/$/, "");
    Object.assign(state, {view, texts: null, query: location.search, dragging: false});
    send();
  }

  // With a query, open that link. Without, change the view and keep the controls as they are.
  function go(view, query) {
    if (query === undefined && view === state.view) return;
    history.pushState(null, "", href(view, query ?? (state.texts ? state.reply.scenario : state.query.slice(1))));
    if (query !== undefined) return readAddress();
    state.view = view;
    send();
  }

  function apply(props) {
    for (const [id, values] of Object.entries(props)) {
      const changed = Object.entries(values).filter(([name, value]) => {
        const key = `${id}.${name}`, json = JSON.stringify(value), same = applied.get(key) === json;
        applied.set(key, json);
        return !same;
      });
      if (changed.length && document.getElementById(id)) setProps(id, Object.fromEntries(changed));
    }
  }

  function writeAddress() {
    if (sent || !state.texts) return;
    try {
      history.replaceState(null, "", href(state.view, state.reply.query));
    } catch {
      setTimeout(writeAddress, RETRY_MS); // Safari limits how often this may be called
    }
  }

  function accept(reply, request) {
    const overtaken = request.view !== state.view || (request.texts ? !state.texts : request.query !== state.query);
    if (overtaken) return;
    const fromLink = !state.texts;
    if (fromLink) state.texts = reply.texts;
    state.reply = reply;
    document.title = reply.title;
    if (reply.layout) {
      applied = new Map();
      state.mounted = reply.layout.length ? state.view : null;
      const fresh = {namespace: "dash_html_components", type: "Div", props: {id: `view-${state.view}`, className: "view", children: reply.layout}};
      setProps("view", {children: fresh});
    }
    apply(reply.props);
    window.lab.show(fromLink);
  }

  function setOffline(offline) {
    if (offline === document.documentElement.hasAttribute("data-offline")) return;
    flag("offline", offline);
    const text = "The server cannot be reached, so the charts are out of date. Trying again…";
    const alert = {namespace: "dash_html_components", type: "P", props: {role: "alert", className: "notice bad", children: text}};
    setProps("connection", {children: offline ? alert : null});
  }

  // Dash calls this at the start, with each reply, and whenever a request begins or ends, be it in failure.
  function receive(reply, inFlight) {
    if (!started) {
      started = true;
      return void setTimeout(readAddress);
    }
    const request = sent;
    if (!request || request.done) return;
    if (reply?.id === request.id) {
      request.done = true;
      setOffline(false);
      accept(reply, request);
      // Let the browser paint before the next request, so that a drag shows every reply.
      window.lab.afterPaint(() => {
        sent = null;
        if (waiting) return send();
        flag("busy", false);
        if (request.texts) writeAddress();
        window.lab.settled();
      });
    } else if (inFlight) {
      request.begun = true;
    } else if (request.begun) {
      setTimeout(() => failed(request), 300);
    }
  }

  function failed(request) {
    if (request.done) return;
    request.done = true;
    setOffline(true);
    setTimeout(() => {
      sent = null;
      send();
    }, RETRY_MS);
  }

  function afterPaint(then) {
    if (document.hidden) setTimeout(then);
    else requestAnimationFrame(() => setTimeout(then));
  }

  addEventListener("popstate", readAddress);
  for (const media of [dark, narrow]) media.addEventListener("change", () => started && send());
  window.dash_clientside = Object.assign(window.dash_clientside || {}, {lab: {receive}});
  return {state, edit, go, href, setProps, afterPaint, isBusy: () => sent !== null};
})());
