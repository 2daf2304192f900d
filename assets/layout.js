// Tells the style sheet where the view begins, so that its first chart can fill the rest of the window.
addEventListener("DOMContentLoaded", function watch() {
  const view = document.getElementById("view");
  if (!view) return void setTimeout(watch, 20);
  const observer = new ResizeObserver(() => {
    const top = view.getBoundingClientRect().top + scrollY;
    if (view.childElementCount) document.documentElement.style.setProperty("--view-top", `${Math.round(top)}px`);
  });
  for (const id of ["contract", "notice"]) observer.observe(document.getElementById(id));
});
