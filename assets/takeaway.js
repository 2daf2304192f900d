// Copy the link, copy the Python, save a chart or its numbers.
const say = (text) => put("toast", {children: text, key: String(Date.now())});

async function copy(text, what) {
  const copied = await navigator.clipboard?.writeText(text).then(() => true, () => false);
  document.oncopy = (event) => { // over plain HTTP or inside a frame, only a copy command works
    event.clipboardData.setData("text/plain", text);
    event.preventDefault();
  };
  say(copied || document.execCommand("copy") ? `${what} copied.` : "This browser does not allow copying.");
  document.oncopy = null;
}

const save = ({picture, options, refusal}) => (picture ? Plotly.downloadImage(picture, options) : say(refusal));

function take(button) {
  if (button.id === "copy-link") return copy(location.origin + frame.link, "Link");
  if (one(".stale, #connection:not([hidden])")) return say("Nothing current to take: see the message.");
  if (button.id === "copy-python") return copy(frame.python, "Python");
  if (button.href) return Object.assign(document.createElement("a"), {href: button.href, download: ""}).click();
  const chart = button.closest("figure"), title = (one("#lesson-title") ?? chart.querySelector("h2")).textContent;
  advance({to: "picture", chart: chart.id.replace("-frame", ""), format: button.dataset.save, title});
}

addEventListener("click", (event) => {
  const button = event.target.closest("#copy-link, #copy-python, #download-csv, [data-save]");
  if (!button) return;
  event.preventDefault();
  whenCurrent(() => take(button));
});
