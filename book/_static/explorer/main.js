// One state, kept in the address. Every control changes it, and the view in front redraws from it.

import { fromHash, toHash } from "./address.js";
import { censusView } from "./census_view.js";
import { bindControls } from "./dom.js";
import { planetView } from "./planet_view.js";
import { surveyView } from "./survey_view.js";

const root = document.getElementById("sandbox");
const find = (name) => document.getElementById(`explorer-${name}`);
const INITIAL = fromHash("").state;
let state = INITIAL,
  pending;

function notify(text) {
  find("notice").textContent = text;
  if (text) find("notice").scrollIntoView({ block: "nearest" });
}

function update(change) {
  const next = { ...state, ...change };
  // Choices by hand belong to one sample, and a limit on a to one set of objects.
  if (next.objects !== state.objects) Object.assign(next, { in: [], out: [] });
  if ((next.objects === "file") !== (state.objects === "file")) {
    next.a = next.objects === "file" ? 0 : INITIAL.a;
  }
  show(next);
  notify("");
  // Browsers limit how often a page may rewrite its address.
  clearTimeout(pending);
  pending = setTimeout(writeAddress, 150);
}

function writeAddress() {
  history.replaceState(null, "", location.href.split("#")[0] + toHash(state));
}

function show(next) {
  state = next;
  for (const name of Object.keys(views)) {
    find(name).hidden = name !== state.view;
    find(`to-${name}`).setAttribute("aria-pressed", name === state.view);
  }
  views[state.view].draw(state);
  showControls(state);
  find("copied").textContent = "";
}

function readAddress() {
  clearTimeout(pending);
  // An address such as #what-it-computes names a heading. The browser has gone there by now, so
  // the settings can take their place in the address again.
  if (location.hash && !location.hash.includes("=")) {
    if (toHash(state)) writeAddress();
    return show(state);
  }
  const { state: asked, refused } = fromHash(location.hash);
  refused.push(...views.census.check(asked), ...views.planet.check(asked));
  show(asked);
  notify(
    refused.length ? `This link asks for something that was left out: ${refused.join("; ")}.` : "",
  );
}

async function copyLink() {
  writeAddress();
  try {
    await navigator.clipboard.writeText(location.href);
    find("copied").textContent =
      state.objects === "file" ? "Copied, without your file." : "Copied.";
  } catch {
    find("copied").textContent = "Copy the link from the address bar.";
  }
}

const app = { current: () => state, update, notify };
const data = JSON.parse(find("data").textContent);
const views = {
  census: censusView(find("census"), data, app),
  planet: planetView(find("planet"), data, app),
  survey: surveyView(find("survey"), app),
};
const showControls = bindControls(root, update);
for (const view of Object.keys(views)) find(`to-${view}`).onclick = () => update({ view });
find("reset").onclick = () => update({ ...INITIAL, view: state.view });
find("link").onclick = copyLink;
addEventListener("hashchange", () => {
  if (location.hash.includes("=")) root.scrollIntoView();
  readAddress();
});
// The theme's links to the top of this page would empty the address, which means "start again".
addEventListener("click", (event) => {
  if (!event.target.closest('a[href="#"]')) return;
  event.preventDefault();
  scrollTo(0, 0);
});
find("fallback").remove();
root.hidden = false;
readAddress();
