// The second view: survey fields that the reader drags over a simulated sky.

import { MOST_FIELDS, TYPICAL_SKY } from "./address.js";
import { fit } from "./conditional.js";
import { RIM, arrow, dial, marker, pathThrough, perihelia, polar } from "./dial.js";
import { partsOf, svg } from "./dom.js";
import { signFlipTest } from "./flips.js";
import { turnTo, turnable } from "./handle.js";
import { naiveFit } from "./naive.js";
import { DEGREE, contrasts, varpi, wrap } from "./orbit.js";
import * as say from "./readout.js";
import { LIMIT_AU, PLANTED, detected, simulateSky } from "./sky.js";

const place = (object) => polar((RIM * object.r) / LIMIT_AU, object.longitude);

/** The middle of the widest gap between fields. */
function emptiest(fields) {
  const sorted = fields.toSorted((a, b) => a - b);
  const gaps = sorted.map((start, k) => (sorted[k + 1] ?? sorted[0] + 360) - start);
  const widest = gaps.indexOf(Math.max(...gaps));
  return Math.round(sorted[widest] + gaps[widest] / 2) % 360;
}

function verdict(p, planted) {
  if (p < say.LEVEL) return planted ? "Reports a cluster" : "Fooled: reports a cluster";
  return planted ? "Misses the cluster" : "Finds no cluster";
}

/** How far a fit points from the planted cluster, in degrees. */
const miss = (best) => Math.abs(wrap((say.directionOf(best) - PLANTED.longitude) * DEGREE)) / DEGREE;

/** A line from the Sun toward the planted cluster, with its name beyond the rim. */
function trueDirection() {
  const toward = (radius) => polar(radius, PLANTED.longitude * DEGREE),
    [x, y] = toward(RIM + 24);
  return [
    svg("path", { class: "truth", d: pathThrough([[0, 0], toward(RIM + 18)]) }),
    svg("text", { class: "flag", x, y: y - 18 }, "true"),
    svg("text", { class: "flag", x, y: y - 4 }, "direction"),
  ];
}

/** Which arrow came nearer the planted cluster, and that one sky cannot judge an estimator. */
function missesText(naive, conditional, sky) {
  const which = sky === TYPICAL_SKY ? "one sky, chosen as typical" : "just one random sky";
  return (
    `The naive arrow is ${Math.round(miss(naive))}° from the true direction, and the conditional ` +
    `one ${Math.round(miss(conditional))}°. This is ${which}: try a new one.`
  );
}

/** Sets the view up, and returns its `draw`. */
export function surveyView(root, { current, update }) {
  const parts = partsOf(root),
    alarms = new Map(),
    nearer = new Map();
  let sky, skyKey;
  parts.dial.append(
    ...dial([
      [RIM * 0.3, "30 au"],
      [RIM, `${LIMIT_AU} au`],
    ]),
  );
  const fields = Array.from({ length: MOST_FIELDS }, (_, k) => {
    const move = (to) => update({ field: current().field.with(k, (Math.round(to) + 720) % 360) });
    const wedge = svg("path", { class: "wedge" });
    const label = `Longitude of field ${k + 1}`;
    return turnable(wedge, label, parts.survey, () => current().field[k], move);
  });
  parts.fields.append(...fields);
  parts.more.onclick = () => update({ field: [...current().field, emptiest(current().field)] });
  parts.fewer.onclick = () => update({ field: current().field.slice(0, -1) });
  parts.newSky.onclick = () => update({ sky: (current().sky % 1e9) + 1 });

  function drawFields({ field: centres, width }) {
    const [from, to] = [-0.5, 0.5].map((side) => polar(RIM, side * width * DEGREE));
    fields.forEach((field, k) => {
      field.style.display = k < centres.length ? "" : "none";
      turnTo(field, centres[k] ?? 0);
      field.firstChild.setAttribute(
        "d",
        `${pathThrough([[0, 0], from])}A${RIM} ${RIM} 0 0 0 ${to}Z`,
      );
    });
    parts.more.disabled = centres.length === MOST_FIELDS;
    parts.fewer.disabled = centres.length === 1;
  }

  /** Fills in one estimator's card, and returns its arrow. */
  function report(kind, best, p, pText, planted) {
    say.show(parts[`${kind}Z`], best?.z, say.zText);
    say.show(parts[`${kind}P`], p, pText);
    say.show(parts[`${kind}Direction`], say.directionOf(best), say.degreesText);
    parts[`${kind}Verdict`].textContent = best ? verdict(p, planted) : "Too few objects";
    return arrow(say.directionOf(best), kind, p < say.LEVEL);
  }

  function alarmsText() {
    const fooled = (k) => [...alarms.values()].filter((p) => p[k] < say.LEVEL).length;
    return (
      `False alarms in your ${say.counted(alarms.size, "survey")} of unclustered skies: ` +
      `naive ${fooled(0)}, conditional ${fooled(1)}.`
    );
  }

  function nearerText() {
    const wins = [...nearer.values()].filter(Boolean).length;
    return (
      `Nearer the truth in your ${say.counted(nearer.size, "survey")} of clustered skies: ` +
      `naive ${nearer.size - wins}, conditional ${wins}.`
    );
  }

  function draw(state) {
    const { planted } = state,
      key = `${state.sky} ${planted}`;
    if (key !== skyKey) {
      [sky, skyKey] = [simulateSky(state.sky, planted), key];
      const dots = sky.map((object) => `${pathThrough([place(object)])}h0`);
      parts.stars.setAttribute("d", dots.join(""));
    }
    const found = detected(sky, state.field, state.width),
      enough = found.length >= say.FEWEST_OBJECTS;
    const naive = enough ? naiveFit(found.map(varpi)) : undefined;
    const d = enough ? contrasts(found, 2) : [];
    const best = enough ? fit(d) : undefined,
      test = best && signFlipTest(d, best.gain);

    drawFields(state);
    parts.found.replaceChildren(
      ...found.map((object) => marker(object, place(object), 2.2)),
      ...perihelia(found),
      ...(planted ? trueDirection() : []),
      report("naive", naive, naive?.p, () => say.fromLog(-naive.gain), planted),
      report("conditional", best, test?.p, () => say.pText(test), planted),
    );
    const truth = planted
      ? `cluster at ${PLANTED.longitude}°, with κ = ${PLANTED.kappa}`
      : "point every way";
    say.show(
      parts.n,
      found.length,
      (n) => `The fields hold ${n} of ${sky.length} simulated objects, whose perihelia ${truth}.`,
    );
    parts.misses.textContent = enough && planted ? missesText(naive, best, state.sky) : "";

    const survey = [key, state.width, state.field].join();
    if (enough && planted) nearer.set(survey, miss(best) < miss(naive));
    if (enough && !planted) alarms.set(survey, [naive.p, test.p]);
    parts.tally.hidden = !(planted ? nearer : alarms).size;
    parts.tally.textContent = planted ? nearerText() : alarmsText();
  }
  return { draw };
}
