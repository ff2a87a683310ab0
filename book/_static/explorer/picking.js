// Putting objects in and out: by pointing at either drawing, or from a list of checkboxes.

import { motion } from "./dial.js";
import { html, nearest, pointIn, svg } from "./dom.js";
import { DEGREE, varpi } from "./orbit.js";
import { degreesText } from "./readout.js";

function describe(object) {
  const state = object.nu === null ? "no such date" : motion(object);
  return `a = ${Math.round(object.a)} au, ϖ = ${degreesText(varpi(object) / DEGREE)}, ${state}`;
}

/** Name an object beside the pointer, on the side toward the screen's middle, so it is in sight. */
function nameTag(drawing, event, object) {
  const { x, y } = pointIn(drawing, event),
    box = drawing.viewBox.baseVal;
  const across = (x - box.x) / box.width;
  const anchor = across < 0.3 ? "start" : across > 0.7 ? "end" : "middle";
  const rise = event.clientY > innerHeight / 2 ? 24 : -34;
  const place = { class: "flag tag", x, y: y - rise, style: `text-anchor: ${anchor}` };
  return svg("text", place, `${object.name} is ${object.kept ? "in" : "out"}`);
}

/** A name without its case, spaces and punctuation, so that "2012vp" finds "2012 VP113". */
const plain = (text) => text.toLowerCase().replace(/[^\p{Letter}\p{Number}]/gu, "");

/** Returns a function to call with the placed objects after each redraw. */
export function picker({ orbits, scatter, pointed, list, search, matches }, toggle) {
  const hint = pointed.textContent;
  let placed = [],
    ticks = [],
    boxes = new Map(),
    listed,
    tag;
  const withId = (id) => placed.find(({ object }) => object.id === id)?.object;

  function point(object, drawing, event) {
    tag?.remove();
    if (object) tag = drawing.appendChild(nameTag(drawing, event, object));
    for (const node of [...orbits.children, ...scatter.children]) {
      node.classList.toggle("pointed", Boolean(object) && node.dataset.id === object.id);
    }
    scatter.classList.toggle("over", Boolean(object));
    pointed.textContent = object
      ? `${object.name} is ${object.kept ? "in" : "out"}: ${describe(object)}.`
      : hint;
  }

  for (const [drawing, find] of [
    [scatter, (event) => nearest(scatter, placed, event)],
    [orbits, (event) => withId(event.target.dataset.id) ?? nearest(orbits, ticks, event)],
  ]) {
    // A finger leaves as soon as it has tapped, and the name must stay for it to be read.
    const hover = (event, object) => event.pointerType !== "touch" && point(object, drawing, event);
    drawing.addEventListener("pointermove", (event) => hover(event, find(event)));
    drawing.addEventListener("pointerleave", (event) => hover(event));
    drawing.addEventListener("click", (event) => {
      const object = find(event);
      if (!object) return;
      toggle(object);
      point(withId(object.id), drawing, event);
    });
  }

  function filterList() {
    const wanted = plain(search.value);
    for (const { row, name } of boxes.values()) row.hidden = !plain(name).includes(wanted);
    const found = list.querySelectorAll("label:not([hidden])").length;
    matches.textContent = wanted ? `${found} of the ${boxes.size} names match.` : "";
  }
  search.addEventListener("input", filterList);

  // The rows last as long as their objects do, so that the keyboard's focus stays where it is.
  function makeList() {
    boxes = new Map();
    const rows = placed
      .toSorted((a, b) => b.object.a - a.object.a)
      .map(({ object: { id, name } }) => {
        const box = html("input", { type: "checkbox" }),
          detail = html("small");
        box.addEventListener("input", () => toggle(withId(id)));
        const row = html("label", {}, box, html("span", {}, name, " ", detail));
        boxes.set(id, { box, detail, row, name });
        return row;
      });
    list.replaceChildren(...rows);
    search.value = "";
    filterList();
  }

  return (inScatter, onRim, source) => {
    const real = ({ object }) => !object.madeUp;
    [placed, ticks] = [inScatter.filter(real), onRim.filter(real)];
    if (source !== listed) makeList();
    listed = source;
    for (const { object } of placed) {
      boxes.get(object.id).box.checked = object.wanted;
      boxes.get(object.id).detail.textContent = describe(object);
    }
    pointed.textContent = hint;
  };
}
