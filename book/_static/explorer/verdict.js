// The census view's words: the verdict and its warnings, and why the limit on a may do nothing.

import { FEWEST_OBJECTS, LEVEL, counted, fromLog, pText, percent } from "./readout.js";

export const [NOTHING, HINT, CLUSTERING] = [0, 1, 2];
const FINDINGS = [
  "No significant clustering",
  "A hint of clustering",
  "Clustering, at the 5% level",
];
/** A sampled p is too close to the level to call if it is within this many standard errors. */
const MARGIN = 3;

/** Which of the library's three findings a sign-flip `test` and ln E make. */
export function strength({ test, logE }) {
  if (logE >= -Math.log(LEVEL)) return CLUSTERING;
  return test?.p <= LEVEL ? HINT : NOTHING;
}

/** Whether another draw of the browser's flips could change the finding. */
export function unsettled(result) {
  const { test } = result;
  if (!test || test.stored || strength(result) === CLUSTERING) return false;
  return Math.abs(test.p - LEVEL) < MARGIN * test.error;
}

/** The library's warning about Neptune's resonances, which lie at `centres` au, if it is due. */
export function resonanceWarning(objects, { centres, width }) {
  const gaps = objects.map(
    ({ a }) => Math.min(...centres.map((centre) => Math.abs(a / centre - 1))) / width,
  );
  const inside = gaps.filter((gap) => gap < 1).length,
    beside = gaps.filter((gap) => gap >= 1 && gap <= 2).length;
  if (inside - beside < Math.max(3, Math.sqrt(objects.length))) return undefined;
  return (
    `${inside} of the ${objects.length} objects lie at Neptune's main resonances, where the ` +
    "surveys' footprint does not cancel and can fake a cluster."
  );
}

/** A warning if the fit in the other number of dimensions, `dims`, finds less than this one. */
export function weakerFitWarning(result, other, dims) {
  if (strength(other) >= strength(result)) return undefined;
  const finds = strength(other) === HINT ? "gives only a hint" : "finds none";
  const role = dims === 3 ? ", which decides a report's verdict," : "";
  return `The ${dims}D fit${role} ${finds} (p = ${pText(other.test)}, E = ${fromLog(other.logE)}).`;
}

/** The `finding` for `n` objects, and its reason. A `resonant` sample's cannot be trusted. */
export function verdict(n, result, { madeUp, resonant }) {
  const { test } = result;
  if (!test) {
    return { finding: "Too few objects.", because: `A fit needs at least ${FEWEST_OBJECTS}.` };
  }
  const these = `these ${counted(n, "object")}${madeUp ? ", one of them made up," : ""}`;
  const often = `${percent(test.p)} of the time${test.reached ? "" : " or less"}`;
  const because = `Chance alone scores as well as ${these} ${often}.`;
  if (unsettled(result)) {
    const doubt = `${counted(test.patterns, "sampled flip")} cannot tell that from 5%.`;
    return { finding: "Too close to call.", because: `${because} ${doubt}` };
  }
  const finding = FINDINGS[strength(result)];
  if (strength(result) === NOTHING) return { finding: `${finding}.`, because };
  if (resonant) return { finding: `${finding}, but resonances can fake it.`, because };
  const condition = "That counts only for a sample that was chosen in advance.";
  return { finding: `${finding}.`, because: `${because} ${condition}` };
}

/** What an opened file says of its report, and what it leaves unsaid. */
export function reportNotes({ priorScale, verdict, warnings }, n) {
  const notes = [];
  if (priorScale !== 1) {
    const theirs = priorScale
      ? `The report used a prior of scale ${priorScale}, so its E and verdict can differ from these`
      : "This file does not say which prior its report used";
    notes.push(`${theirs}. The explorer's prior has scale 1.`);
  }
  if (verdict) notes.push(`The report's verdict on all ${counted(n, "object")}: ${verdict}`);
  else notes.push("A report makes more checks. Open its results.json to see its own verdict here.");
  return [...notes, ...warnings.map((warning) => `The report warns: ${warning}.`)];
}

/** How far the limit on a has to move, each way, before it meets a member of the sample. */
export function limitNote(objects, state, sliderMax) {
  const byHand = new Set([...state.in, ...state.out]);
  const sizes = objects
    .filter(({ id, groups }) => groups.includes(state.objects) && !byHand.has(id))
    .map(({ a }) => a);
  const next = (limits) => limits.reduce((least, a) => Math.min(least, a), Infinity);
  const above = Math.ceil(next(sizes.filter((a) => a > state.a)));
  const below = Math.ceil(-next(sizes.filter((a) => a <= state.a).map((a) => -a))) - 1;
  const lower = Number.isFinite(below)
    ? `The next object joins at ${below} au.`
    : "This sample has no smaller orbit, so a lower limit changes nothing.";
  const higher =
    above <= sliderMax
      ? `The next one leaves at ${above} au.`
      : "None leaves between here and the slider's end.";
  return `${lower} ${higher}`;
}
