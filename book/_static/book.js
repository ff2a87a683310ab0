// What every page of the book needs beyond its theme: landing on a link, printing, and phones.
{
  const all = (selector) => [...document.querySelectorAll(selector)];
  const once = (event) => new Promise((done) => addEventListener(event, done, { once: true }));

  /**
   * Keep a link's target at the top of the screen while the page above it takes shape. Maths,
   * fonts and figures all change their heights after the browser has made its own jump.
   */
  async function holdTarget() {
    // After Back or Reload, the browser returns to where the reader was.
    if (performance.getEntriesByType("navigation")[0]?.type !== "navigate") return;
    const watcher = new ResizeObserver(() => document.querySelector(":target")?.scrollIntoView());
    let held = true;
    function release() {
      held = false;
      watcher.disconnect();
    }
    for (const move of ["wheel", "touchstart", "pointerdown", "keydown", "hashchange"]) {
      addEventListener(move, release, { once: true, capture: true, passive: true });
    }
    await once("load");
    if (held) watcher.observe(document.body);
    // Not every way of scrolling announces itself, so let go soon after the page is complete.
    await Promise.allSettled([window.MathJax?.startup?.promise, document.fonts.ready]);
    setTimeout(release, 1000);
  }

  /** Print dark on white, with everything unfolded but the code that draws the figures. */
  async function prepareForPrint() {
    const page = document.documentElement.dataset,
      { theme } = page;
    const folded = all("article details:not([open], .above-input, #sandbox *)");
    page.theme = "light";
    for (const each of folded) each.open = true;
    await once("afterprint");
    page.theme = theme;
    for (const each of folded) each.open = false;
  }

  /** On a phone the sidebars are drawers, which would go on covering the section chosen. */
  function closeDrawers(event) {
    if (!event.target.closest(":is(.bd-sidebar-primary, .bd-sidebar-secondary) a[href]")) return;
    for (const drawer of all("input.sidebar-toggle")) drawer.checked = false;
  }

  /** A figure that fits a phone has tiny labels. A tap shows it full size, to be slid sideways. */
  function makeEnlargeable(image) {
    const frame = document.createElement("div"),
      button = document.createElement("button"),
      picture = image.closest("a") ?? image;
    frame.className = "figure-frame";
    Object.assign(button, { type: "button", className: "enlarge", textContent: "Enlarge figure" });
    picture.replaceWith(frame);
    frame.append(picture);
    frame.after(button);

    /** `across` is the part of the figure to keep in sight, from 0 at its left to 1. */
    function toggle(across) {
      const large = frame.classList.toggle("enlarged");
      button.textContent = large ? "Slide it sideways, or tap to fit" : "Enlarge figure";
      frame.scrollLeft = across * frame.scrollWidth - frame.clientWidth / 2;
    }
    button.addEventListener("click", () => toggle(0));
    picture.addEventListener("click", (event) => {
      if (!button.offsetParent) return;
      event.preventDefault();
      toggle(event.offsetX / image.width);
    });
  }

  holdTarget();
  addEventListener("beforeprint", prepareForPrint);
  addEventListener("click", closeDrawers);
  addEventListener("DOMContentLoaded", () =>
    all("article :is(figure, .cell_output) img:not(.apsidal-interactive *)").forEach(
      makeEnlargeable,
    ),
  );
}
