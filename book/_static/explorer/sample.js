// From the reader's choices to the objects that are fitted.

import { DEGREE, flatOrbit, trueAnomaly } from "./orbit.js";
import { listed } from "./readout.js";

export const MADE_UP = { name: "Made-up discovery", a: 400, q: 45 };

const newYearJd = (year) => Date.UTC(year, 0, 1) / 864e5 + 2440587.5;

/** A census object's true anomaly at the chosen date. No date stands in for a missing one. */
function anomaly(object, state) {
  const jd = state.date === "year" ? newYearJd(state.year) : object.dates[state.date];
  if (jd === null) return null;
  return trueAnomaly(object.meanAnomaly + object.meanMotion * (jd - object.epoch), object.e);
}

/** Every object with its anomaly `nu`, whether it `passes` the cuts, and whether it is `kept`. */
export function choose(objects, state) {
  const forcedIn = new Set(state.in),
    forcedOut = new Set(state.out);
  return objects.map((object) => {
    const nu = object.nu ?? anomaly(object, state);
    const passes = object.groups.includes(state.objects) && object.a > state.a;
    const wanted = !forcedOut.has(object.id) && (passes || forcedIn.has(object.id));
    return { ...object, nu, passes, wanted, kept: wanted && nu !== null };
  });
}

/** Whether these objects are just the ones that have these names. */
export function isSample(objects, names) {
  const ids = new Set(objects.map(({ id }) => id));
  return names.length === ids.size && names.every((name) => ids.has(name));
}

/** The change of state that puts one of choose()'s objects in if it is out, and out if it is in. */
export function toggled(state, { id, wanted, passes }) {
  const others = (ids) => ids.filter((each) => each !== id);
  return {
    in: [...others(state.in), ...(!wanted && !passes ? [id] : [])],
    out: [...others(state.out), ...(wanted && passes ? [id] : [])],
  };
}

/** A sentence on which of choose()'s objects were put in or out by hand, or "" if none was. */
export function editsOf(objects) {
  const edited = objects.filter(({ wanted, passes }) => wanted !== passes);
  const list = (verb, wanted) => {
    const names = edited.filter((object) => object.wanted === wanted).map(({ name }) => name);
    return names.length ? [`${verb} ${listed(names)}`] : [];
  };
  const changes = [...list("put in", true), ...list("took out", false)];
  return changes.length ? `You ${changes.join(", and ")}.` : "";
}

/** The made-up discovery, or with `sign` = −1 its other solution. */
export function madeUp(state, sign = 1) {
  const { name, a, q } = MADE_UP,
    e = 1 - q / a;
  const size = Math.acos(Math.min(((q * (1 + e)) / state.distance - 1) / e, 1));
  const nu = sign * (state.madeup === "inbound" ? -size : size);
  return { name, madeUp: true, kept: true, ...flatOrbit(a, q, state.longitude * DEGREE, nu) };
}
