// Controls and keys in, the state of the controls out. The server does all the parsing; this file only moves text.
window.lab = Object.assign(window.lab || {}, (() => {
  const PLAY_MS = 350;
  const all = (selector) => document.querySelectorAll(selector);
  const fieldOf = (element) => element.closest("[data-field]")?.dataset.field;
  let playing = null; // the timer of the next frame, or true while one is being drawn
  let experiment = null; // what a lesson's "Try it" changed

  function showTexts(names) {
    const {state, setProps} = window.lab;
    for (const name of names) {
      const box = document.getElementById(name);
      if (box?.type === "text" && box.value !== state.texts[name]) setProps(name, {value: state.texts[name]});
    }
    for (const button of all(".segments [data-value], [data-toggle]")) {
      const {value, toggle} = button.dataset;
      button.setAttribute("aria-pressed", state.texts[fieldOf(button)] === (value ?? toggle));
    }
  }

  function set(changes, dragging = false) {
    const {texts} = window.lab.state;
    if (texts && changes.lesson && changes.lesson !== texts.lesson) {
      history.pushState(null, "", location.href); // Back returns to the lesson before
      changes = {...endExperiment(), ...changes};
    }
    window.lab.edit(changes, dragging);
    if (texts) showTexts(Object.keys(changes));
  }

  // A lesson's experiment is undone by a second press or by leaving the lesson, so the next one starts clean.
  function endExperiment() {
    const untouched = (experiment ?? []).filter(({name, after}) => window.lab.state.texts[name] === after);
    experiment = null;
    document.documentElement.toggleAttribute("data-trying", false);
    return Object.fromEntries(untouched.map(({name, before}) => [name, before]));
  }

  function toggleExperiment(changes) {
    if (experiment) return set(endExperiment());
    const {texts} = window.lab.state;
    experiment = Object.entries(changes).map(([name, after]) => ({name, after, before: texts[name]}));
    document.documentElement.toggleAttribute("data-trying", true);
    set(changes);
  }

  // After a reply. What a person is typing or dragging is never overwritten.
  function show(fromLink) {
    const {state, setProps, href} = window.lab, {reply} = state;
    if (!state.texts) return; // another link is already being read
    if (!document.getElementById(`view-${state.mounted}`)) return void setTimeout(show, 10, true);
    if (fromLink) endExperiment();
    showTexts(fromLink || reply.layout ? Object.keys(state.texts) : []);
    for (const [id, track] of Object.entries(state.dragging ? {} : reply.sliders)) {
      const slider = document.getElementById(id);
      if (slider && ["min", "max", "value"].some((key) => Number(slider[key]) !== track[key])) setProps(id, track);
    }
    for (const box of all("input[type=text]")) {
      box.setAttribute("aria-invalid", reply.invalid.includes(box.id));
      box.setAttribute("aria-describedby", `${box.id}-message`);
    }
    for (const link of all("[data-view]")) {
      link.href = href(link.dataset.view, reply.scenario);
      link.setAttribute("aria-current", link.dataset.view === state.view ? "page" : "false");
    }
    document.getElementById("preset").value = reply.preset;
    document.getElementById("download-csv").href = href("sweep.csv", reply.scenario);
  }

  function step(name, by) {
    const slider = document.getElementById(`${name}-slider`);
    const most = slider ? Number(slider.max) : all(`#${name} button`).length;
    const now = parseInt(window.lab.state.texts?.[name], 10) || 1;
    const next = Math.min(Math.max(now + by, 1), most);
    if (next !== now) set({[name]: String(next)});
    return next !== now;
  }

  function play(on) {
    clearTimeout(playing);
    playing = on || null;
    window.lab.setProps("play", {children: on ? "Pause" : "Play"});
  }

  // The page is up to date: time for the animation's next frame, if it is running.
  function settled() {
    if (!playing) return;
    clearTimeout(playing);
    playing = setTimeout(() => {
      if (!document.getElementById("play")?.offsetParent || !step("n", 1)) play(false);
    }, PLAY_MS);
  }

  addEventListener("input", ({target}) => {
    const name = fieldOf(target);
    if (!name) return;
    if (target.type === "range") set({[name]: target.value}, true);
    else window.lab.edit({[name]: target.value});
  });

  addEventListener("change", ({target}) => {
    if (target.id === "preset") window.lab.openScenario(target.value);
  });

  addEventListener("click", (event) => {
    const target = event.target.closest("button, a");
    if (!target) return;
    const {view, value, toggle, step: move, set: changes} = target.dataset;
    const name = fieldOf(target);
    if (view !== undefined && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
      event.preventDefault();
      window.lab.openView(view);
    } else if (value !== undefined) {
      set({[name]: value});
    } else if (toggle) {
      set({[name]: window.lab.state.texts?.[name] === "on" ? "off" : "on"});
    } else if (move) {
      step(move.split(":")[0], Number(move.split(":")[1]));
    } else if (changes) {
      toggleExperiment(Object.fromEntries(new URLSearchParams(changes)));
    } else if (target.id === "sheet") {
      target.setAttribute("aria-expanded", !document.documentElement.toggleAttribute("data-folded"));
    } else if (target.id === "play") {
      play(!playing);
      if (playing && !step("n", 1)) set({n: "2"});
    }
  });

  addEventListener("keydown", (event) => {
    const {state} = window.lab;
    if (event.key === "Escape" && state.texts?.present === "on") set({present: "off"});
    const by = {ArrowLeft: -1, ArrowRight: 1, PageUp: -1, PageDown: 1}[event.key]; // a clicker sends the page keys
    const typing = event.target.closest?.("input, select") || event.altKey || event.metaKey || event.ctrlKey;
    if (by && !typing && state.mounted === "lessons") {
      event.preventDefault();
      step("lesson", by);
    }
  });

  return {show, settled};
})());
