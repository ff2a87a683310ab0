// The first view: real objects, chosen by the reader.

import { fromHash } from "./address.js";
import { drawOrbits, drawScatter } from "./census_plots.js";
import { fit } from "./conditional.js";
import { html, partsOf } from "./dom.js";
import { logEValue } from "./evidence.js";
import { signFlipTest } from "./flips.js";
import { FileError, readReport } from "./report_files.js";
import { DEGREE, contrasts } from "./orbit.js";
import { picker } from "./picking.js";
import * as say from "./readout.js";
import { MADE_UP, choose, editsOf, isSample, madeUp, toggled } from "./sample.js";
import { tryCounter } from "./tries.js";
import * as words from "./verdict.js";

const MOST_DRAWN = 500,
  LEAST_CENSUS_AU = 90;

/** The library's test of these very objects, if the build stored one. It counts far more flips. */
function storedTest(tests, kept, { dims, date }) {
  return tests.find((test) => test.dims === dims && test.date === date && isSample(kept, test.names));
}

function analyse(kept, state, tests) {
  if (kept.length < say.FEWEST_OBJECTS) return {};
  const d = contrasts(kept, state.dims),
    best = fit(d);
  const test = storedTest(tests, kept, state) ?? signFlipTest(d, best.gain);
  return { best, test, logE: logEValue(d) };
}

function showResults(parts, { best, test, logE }, dims) {
  say.show(parts.direction, say.directionOf(best), say.degreesText);
  say.show(parts.z, best?.z, say.zText);
  say.show(parts.p, test?.p, () => say.pText(test));
  say.show(parts.logE, logE, say.fromLog);
  say.show(parts.kappa, best?.kappa, (k) => (k < Infinity ? `κ = ${k.toFixed(2)}` : "κ unbounded"));
  const tilted = dims === 3 && say.directionOf(best) !== undefined,
    [x, y, z] = best?.theta ?? [];
  const latitude = Math.round(Math.atan2(z, Math.hypot(x, y)) / DEGREE);
  parts.latitude.textContent = tilted ? `latitude ${latitude}°`.replace("-", "−") : "longitude";
  say.show(parts.error, test?.error, (error) =>
    test.complete ? "exact" : `± ${error.toPrecision(1)}, sampled`,
  );
  const significant = test?.p <= say.LEVEL;
  parts.direction.className = significant ? "conditional" : "faint";
  parts.trust.textContent = significant
    ? "Where the fitted cluster's perihelia point."
    : "A fit always points somewhere. This one could be noise.";
}

/** Whatever limits the meaning of the numbers. */
function remarks(state, objects, kept) {
  const undated = objects.filter((object) => object.wanted && !object.kept).length;
  const retrograde = state.dims === 2 && kept.some((object) => object.i > Math.PI / 2);
  return [
    state.madeup !== "none" && "These numbers include a made-up discovery.",
    undated && `Left out for want of a discovery date: ${say.counted(undated, "object")}.`,
    state.date === "year" &&
      state.objects !== "file" &&
      "The test is exact only at the dates when the objects were selected.",
    retrograde && "Some orbits are retrograde, so trust only the 3D fit.",
    objects.length > MOST_DRAWN &&
      `Only the first ${MOST_DRAWN} are drawn and listed; all are fitted.`,
  ].filter(Boolean);
}

/** The verdict, and under it whatever should make the reader doubt it. */
function showVerdict(parts, kept, result, state, { tests, resonances }) {
  const resonant = words.resonanceWarning(kept, resonances),
    madeUp = state.madeup !== "none";
  const { finding, because } = words.verdict(kept.length, result, { madeUp, resonant });
  parts.verdict.textContent = finding;
  parts.because.textContent = because;

  const warnings = [resonant];
  if (words.unsettled(result)) warnings.push("The command apsidal analyze can count more flips.");
  if (words.strength(result) !== words.NOTHING) {
    const dims = state.dims === 3 ? 2 : 3;
    warnings.push(words.weakerFitWarning(result, analyse(kept, { ...state, dims }, tests), dims));
  }
  parts.warnings.textContent = warnings.filter(Boolean).join(" ");
}

/** Name the objects put in or out by hand, and stop the menu calling them the sample itself. */
function showEdits(parts, objects, state) {
  const edits = editsOf(objects);
  parts.edits.hidden = !edits;
  parts.picked.textContent = edits;
  for (const option of parts.sample.options) {
    const edited = edits && option.value === state.objects;
    option.label = edited ? `Edited: ${option.textContent}` : option.textContent;
  }
}

/** A set of objects, with the extents that keep its drawings' scales fixed. */
function sourceOf({ objects, report }, key) {
  const drawn = [...objects.slice(0, MOST_DRAWN), { a: MADE_UP.a, e: 1 - MADE_UP.q / MADE_UP.a }];
  const sizes = drawn.map(({ a }) => a),
    farthest = Math.max(...drawn.map(({ a, e }) => a * (1 + e)));
  return { objects, report, key, farthest, sizes: [Math.min(...sizes), Math.max(...sizes)] };
}

/** Sets the view up, and returns its `draw` and a check of the states that links ask for. */
export function censusView(root, data, { current, update, notify }) {
  const parts = partsOf(root),
    countTry = tryCounter(parts);
  const showPicks = picker(parts, (object) => update(toggled(current(), object)));
  const sources = { census: sourceOf({ objects: data.census }, 0), file: null };
  const sourceFor = (state) => (state.objects === "file" ? sources.file : sources.census);

  parts.undo.onclick = () => update({ in: [], out: [] });
  parts.invent.onclick = () => update({ madeup: current().madeup === "none" ? "inbound" : "none" });
  parts.flip.onclick = () =>
    update({ madeup: current().madeup === "inbound" ? "outbound" : "inbound" });
  parts.file.onchange = async () => {
    const [file] = parts.file.files;
    if (!file) return;
    try {
      sources.file = sourceOf(readReport(await file.arrayBuffer()), (sources.file?.key ?? 0) + 1);
      Object.assign(parts.fileChoice, { textContent: file.name, hidden: false, disabled: false });
      update({ objects: "file", a: 0, in: [], out: [], madeup: "none" });
    } catch (error) {
      if (!(error instanceof FileError || error instanceof DOMException)) throw error;
      notify(`Could not open ${file.name}: ${error.message}.`);
    }
    parts.file.value = "";
  };

  function check(state) {
    if (!sourceFor(state)) {
      const { objects, a } = fromHash("").state;
      Object.assign(state, { objects, a, in: [], out: [] });
      return ["a file, which stayed on the computer that opened it"];
    }
    const known = new Set(sourceFor(state).objects.map(({ id }) => id));
    const usable = (id) => known.has(id) && !(state.in.includes(id) && state.out.includes(id));
    const refused = [...new Set([...state.in, ...state.out])].filter((id) => !usable(id));
    Object.assign(state, { in: state.in.filter(usable), out: state.out.filter(usable) });
    return refused.map((id) => `the object ${id}`);
  }

  function draw(state) {
    const source = sourceFor(state),
      objects = choose(source.objects, state),
      { dims } = state;
    const invented = state.madeup === "none" ? [] : [madeUp(state)];
    const kept = [...objects.filter((object) => object.kept), ...invented];
    const result = analyse(kept, state, data.tests);

    const inbound = kept.filter((object) => object.nu < 0).length;
    say.show(parts.n, kept.length, (n) => `${say.counted(n, "object")}, ${inbound} inbound.`);
    parts.remarks.textContent = remarks(state, objects, kept).join(" ");
    showVerdict(parts, kept, result, state, data);
    const notes = source.report ? words.reportNotes(source.report, objects.length) : [];
    parts.report.replaceChildren(...notes.map((note) => html("p", {}, note)));
    parts.limitNote.textContent = words.limitNote(objects, state, +parts.limit.max);
    showResults(parts, result, dims);
    showEdits(parts, objects, state);
    const key = [source.key, dims, ...kept.map(({ id, nu }) => `${id} ${nu}`)].join();
    countTry(key, invented.length ? undefined : result.test);

    const drawn = [...objects.slice(0, MOST_DRAWN), ...invented];
    const fitted = {
      direction: say.directionOf(result.best),
      significant: result.test?.p <= say.LEVEL,
    };
    const other = invented.length ? madeUp(state, -1) : undefined;
    const ticks = drawOrbits(
      parts.orbits,
      { kept: drawn.filter((o) => o.kept), other, dims, ...fitted },
      source.farthest,
    );
    const view = { objects: drawn, limit: state.a, ...fitted };
    showPicks(drawScatter(parts.scatter, view, source.sizes), ticks, source);

    parts.limit.min = state.objects === "file" ? 0 : LEAST_CENSUS_AU;
    parts.date.hidden = state.objects === "file";
    parts.year.hidden = parts.date.hidden || state.date !== "year";
    parts.flip.hidden = parts.where.hidden = !invented.length;
    parts.silent.hidden = state.distance > MADE_UP.q;
    parts.invent.textContent = invented.length ? "Remove the discovery" : "Add a made-up discovery";
    parts.flip.textContent = `It is ${state.madeup}: flip it`;
  }
  return { draw, check };
}
