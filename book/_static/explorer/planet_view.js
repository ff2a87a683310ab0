// The third view: a published planet that the reader turns, and the chosen objects' votes on it.

import { verdictOn, weigh } from "./ballot.js";
import { RIM, pathThrough, perihelia, rootScale } from "./dial.js";
import { html, partsOf, svg } from "./dom.js";
import { turnTo, turnable } from "./handle.js";
import { drawRatios, drawVoters, drawVotes, sideOf } from "./planet_plots.js";
import * as words from "./planet_words.js";
import * as say from "./readout.js";
import { choose, isSample } from "./sample.js";

const FIRST_PLANET = "BB21-median";

function showVerdict(parts, { finding, because }) {
  parts.verdict.textContent = finding;
  parts.because.textContent = because;
}

function showChecks(parts, turn, checks) {
  say.show(parts.ratio, turn.value, words.ratioText);
  parts.error.textContent = checks ? `× or ÷ ${checks.errorFactor.toFixed(1)}` : "error: see below";
  parts.shares.textContent = words.rangeText(turn.byShare);
  say.show(parts.without, turn.without, words.ratioText);
  parts.influential.textContent = turn.influential;
  say.show(parts.later, turn.later, words.ratioText);
}

/**
 * A planet weighed `allRound`, at its `best` longitude, and at the `turn` that the reader sees. As
 * in the library, a planet with no longitude is rejected only at its best, and favoured only by
 * its mean.
 */
function weighAll(voters, longitude, settings) {
  const allRound = settings.longitudes.map((each) => weigh(voters, each, settings));
  const best = allRound.reduce((one, other) => (other.value > one.value ? other : one));
  if (longitude === null) {
    const support = allRound.reduce((total, { later }) => total + later, 0) / allRound.length;
    return { allRound, best, turn: best, support };
  }
  const turn = weigh(voters, longitude, settings);
  return { allRound, best, turn, support: turn.later };
}

/** Sets the view up, and returns its `draw` and a check of the states that links ask for. */
export function planetView(root, { census, weighing }, { update }) {
  const parts = partsOf(root),
    { planets, checked, step } = weighing;
  const planetFor = (state) => planets.find(({ name }) => name === (state.planet ?? FIRST_PLANET));
  const move = (longitude) => update({ varpi: (step * Math.round(longitude / step) + 720) % 360 });

  const view = rootScale(Math.max(...[...planets, ...census].map(({ a, e }) => a * (1 + e))), 2);
  const outline = svg("path", { class: "planet" }),
    spoke = svg("path", { class: "ring", d: pathThrough([[0, 0], [RIM + 11, 0]]) });
  const shown = () => +parts.longitude.dataset.value;
  const label = "Longitude of the planet's perihelion";
  const handle = turnable(svg("g", {}, spoke, outline), label, parts.sky, shown, move);
  parts.dial.append(...view.rim);
  parts.handle.append(handle);
  parts.planet.append(
    ...planets.map((planet) => html("option", { value: planet.name }, words.planetText(planet))),
  );
  parts.planet.oninput = () => update({ planet: parts.planet.value, varpi: null });
  Object.assign(parts.turn, { max: 360 - step, step, oninput: () => move(+parts.turn.value) });
  parts.change.onclick = () => update({ view: "census" });

  function check(state) {
    if (planetFor(state)) return [];
    const unknown = `the planet ${state.planet}`;
    Object.assign(state, { planet: null, varpi: null });
    return [unknown];
  }

  function showLongitude(longitude) {
    say.show(parts.longitude, longitude, (angle) => `${angle}°`);
    parts.turn.value = longitude;
    parts.turn.setAttribute("aria-valuetext", parts.longitude.textContent);
    turnTo(handle, longitude);
  }

  function showVotes(voters, turn) {
    const voted = voters.map((voter, k) => ({ ...voter, factor: turn.votes[k] }));
    const count = (side) => voted.filter((voter) => sideOf(voter) === side).length;
    parts.tally.textContent = `${count("for")} for, ${count("against")} against.`;
    drawVoters(parts.voters, voted, view);
    parts.voters.append(...perihelia(voted, sideOf));
    drawVotes(parts.votes, voted);
  }

  function draw(state) {
    const planet = planetFor(state),
      refusal = words.refusal(state);
    const objects = refusal ? [] : choose(census, state);
    const kept = objects.filter((object) => object.kept).sort((one, other) => other.a - one.a);
    const stored = planet.voters[state.date];
    const voters = kept.filter(({ id }) => stored[id]).map((o) => ({ ...o, ...stored[o.id] }));
    parts.planet.value = planet.name;
    parts.sample.textContent = refusal ? "" : words.sampleText(objects, state);
    parts.weighed.hidden = parts.turning.hidden = !voters.length;
    if (!voters.length) return showVerdict(parts, refusal ?? words.UNTESTED);

    const longitude = state.varpi ?? planet.varpi;
    const { allRound, best, turn, support } = weighAll(voters, longitude, weighing);
    const isChecked = state.date === checked.date && isSample(kept, checked.names);
    const checksHere = longitude === null ? planet.checksAtBest : planet.checks[longitude];
    const checks = isChecked ? checksHere : undefined;
    const verdict = verdictOn(turn, support, planet.discs, checks);
    showVerdict(parts, words.verdictText(verdict, turn, kept.length));
    showLongitude(turn.longitude);
    showChecks(parts, turn, checks);
    showVotes(voters, turn);
    parts.silent.textContent = words.votersText(voters, kept.filter(({ id }) => !stored[id]));
    parts.about.textContent = words.aboutText(planet, best);
    parts.disc.textContent = words.discsText(planet, checks);
    outline.setAttribute("d", view.outline({ a: planet.a, e: planet.e, node: 0, peri: 0 }));
    drawRatios(parts.ratios, allRound, turn);
  }
  return { draw, check };
}
