// Copy the link, copy the Python, save a chart.
(() => {
  const SLIDE = {width: 960, height: 540}; // 16:9; a PNG is drawn at twice this size
  let toastTimer;

  function toast(text) {
    window.lab.setProps("toast", {children: text});
    clearTimeout(toastTimer);
    toastTimer = setTimeout(() => window.lab.setProps("toast", {children: null}), 2500);
  }

  async function copy(text, what) {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      // Over plain HTTP or inside a frame there is no clipboard API.
      const focused = document.activeElement;
      const area = Object.assign(document.createElement("textarea"), {value: text, className: "unseen"});
      document.body.append(area);
      area.select();
      const copied = document.execCommand("copy");
      area.remove();
      focused.focus();
      if (!copied) return toast("This browser does not allow copying.");
    }
    toast(`${what} copied.`);
  }

  function save(frame, format) {
    const plot = frame.querySelector(".js-plotly-plot");
    const layout = structuredClone(plot.layout);
    const heading = document.getElementById("lesson-title") || frame.querySelector("h2");
    layout.margin.t += 104;
    layout.title = {
      text: heading.textContent,
      subtitle: {text: window.lab.state.reply.caption.join("<br>"), font: {size: 13}},
      font: {size: 20, color: layout.hoverlabel.font.color},
      x: 0.02, y: 0.955, yanchor: "top",
    };
    const filename = `barrier-lab-${frame.id.replace("-frame", "")}`;
    Plotly.downloadImage({data: plot.data, layout}, {format, filename, scale: format === "png" ? 2 : 1, ...SLIDE});
  }

  function isStale() {
    const stale = document.querySelector(".stale, [data-offline]") !== null;
    if (stale) toast("Nothing current to take: see the message.");
    return stale;
  }

  addEventListener("click", (event) => {
    const target = event.target.closest("button, a");
    const {state, onceCurrent, href} = window.lab;
    if (target?.id === "copy-link") {
      onceCurrent(() => copy(location.origin + href(state.view, state.reply.query), "Link"));
    } else if (target?.id === "copy-python") {
      onceCurrent(() => isStale() || copy(state.reply.python, "Python"));
    } else if (target?.dataset.save) {
      onceCurrent(() => isStale() || save(target.closest("figure"), target.dataset.save));
    } else if (target?.id === "download-csv" && (isStale() || window.lab.isBusy())) {
      event.preventDefault();
      onceCurrent(() => isStale() || target.click());
    }
  });
})();
