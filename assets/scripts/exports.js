// Copies the link or the Python, and saves a chart or its numbers.
// dcc.Clipboard is not used because it cannot be reached by keyboard.

import * as display from "./display.js";
import * as inputs from "./inputs.js";
import * as queue from "./queue.js";
import * as updates from "./updates.js";

export function listen() {
  addEventListener("click", (event) => {
    const button = event.target.closest("#copy-link, #copy-python, #download-csv, [data-save]");
    if (button) {
      event.preventDefault();
      queue.whenIdle(() => exportFrom(button));
    }
  });
}

function exportFrom(button) {
  const isOutOfDate = document.querySelector(".stale, #connection:not([hidden])") !== null;
  if (button.id === "copy-link") {
    copy(location.origin + updates.shell().link, "Link");
  } else if (isOutOfDate) {
    display.showToast("The page is out of date, so there is nothing to export. See its message.");
  } else if (button.id === "copy-python") {
    copy(updates.shell().python, "Python");
  } else if (button.href) {
    download(button.href);
  } else {
    savePicture(button.closest("figure"), button.dataset.save);
  }
}

async function copy(text, name) {
  let isCopied = true;
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    isCopied = copyByCommand(text);
  }
  display.showToast(isCopied ? `${name} copied.` : "This browser does not allow copying.");
}

/** Over plain HTTP, or inside another page, only this older way works. */
function copyByCommand(text) {
  const supplyText = (event) => {
    event.clipboardData.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", supplyText);
  const isCopied = document.execCommand("copy");
  document.removeEventListener("copy", supplyText);
  return isCopied;
}

function download(href) {
  const link = document.createElement("a");
  link.href = href;
  link.download = "";
  link.click();
}

/** The server draws the chart again at the size of a slide. */
function savePicture(figure, format) {
  const chart = figure.id.replace("-frame", "");
  const heading = document.getElementById("lesson-title") ?? figure.querySelector("h2");
  const request = { ...inputs.toSend(), chart, format, title: heading.textContent };
  queue.add({
    to: "picture",
    contents: () => request,
    onReply: ({ picture, options, refusal }) => {
      if (picture) {
        window.Plotly.downloadImage(picture, options);
      } else {
        display.showToast(refusal);
      }
    },
  });
}
