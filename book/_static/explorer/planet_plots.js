// The planet view's drawings: the orbits from above, each object's vote, and the ratio all round.

import { pathThrough, range } from "./dial.js";
import { svg } from "./dom.js";
import { fromLog } from "./readout.js";

const line = (kind, ...points) => svg("path", { class: kind, d: pathThrough(points) });

/** The class that colours an object by its vote. */
export const sideOf = ({ factor }) => (factor < 1 ? "against" : "for");

/** Each orbit is drawn more heavily, the more its vote matters. */
export function drawVoters(layer, voters, view) {
  const weight = ({ factor }) => Math.min(Math.abs(Math.log(factor)) / Math.LN2, 1.5);
  layer.replaceChildren(
    ...voters.map((voter) =>
      svg("path", {
        class: `orbit ${sideOf(voter)}`,
        style: `stroke-opacity: ${0.2 + 0.5 * weight(voter)}; stroke-width: ${1 + weight(voter)}`,
        d: view.outline(voter),
        "data-id": voter.id,
      }),
    ),
  );
}

const ROW = 14,
  EVEN = 262,
  PER_DOUBLING = 44,
  NAMES_END = 96;

/** A bar for each object, to the right if it multiplies the planet's odds by more than 1. */
export function drawVotes(drawing, voters) {
  const x = (factor) => Math.max(EVEN + PER_DOUBLING * Math.log2(factor), NAMES_END + 6);
  const top = 24,
    bottom = top + ROW * voters.length;
  const rows = voters.map((voter, k) => {
    const y = top + ROW * (k + 0.5),
      { factor, name, id, known } = voter;
    const vote = `×${fromLog(Math.log(factor))}`;
    return svg(
      "g",
      { class: `vote ${sideOf(voter)}`, "data-id": id, "data-value": factor },
      svg("text", { class: "end", x: NAMES_END, y: y + 4 }, known ? `${name}*` : name),
      line("bar", [EVEN, y], [x(factor), y]),
      svg("text", { class: "end", x: 372, y: y + 4 }, vote),
    );
  });
  drawing.setAttribute("viewBox", `0 0 384 ${bottom + 4}`);
  drawing.replaceChildren(
    svg("text", { class: "flag against", x: EVEN - 40, y: 15 }, "← against"),
    svg("text", { class: "flag for", x: EVEN + 26, y: 15 }, "for →"),
    line("rim", [EVEN, top], [EVEN, bottom]),
    ...rows,
  );
}

const LEFT = 62,
  RIGHT = 366,
  TOP = 10,
  BOTTOM = 190;

/** The ratio against the planet's longitude, in the band that the other choices span. */
export function drawRatios(drawing, turns, now) {
  const powers = turns.flatMap(({ span }) => span.map(Math.log10));
  const [low, high] = [Math.floor(Math.min(...powers, -2)), Math.ceil(Math.max(...powers, 2))];
  const x = (longitude) => LEFT + ((RIGHT - LEFT) * longitude) / 360;
  const y = (ratio) => BOTTOM + ((TOP - BOTTOM) * (Math.log10(ratio) - low)) / (high - low);
  const curve = (value) => turns.map((turn) => [x(turn.longitude), y(value(turn))]);
  const every = Math.ceil((high - low) / 6);
  const levels = range(high - low + 1)
    .map((k) => low + k)
    .filter((power) => power % every === 0);
  const label = (power) => (Math.abs(power) < 4 ? `${10 ** power}` : `1e${power}`);
  const guides = [
    [20, "20"],
    [1 / 20, "1/20"],
  ].flatMap(([ratio, words]) => [
    line("ring", [LEFT, y(ratio)], [RIGHT, y(ratio)]),
    svg("text", { class: "small end", x: RIGHT, y: y(ratio) - 4 }, words),
  ]);
  drawing.replaceChildren(
    line("band", ...curve(({ span }) => span[0]), ...curve(({ span }) => span[1]).reverse()),
    line("rim", [LEFT, TOP], [LEFT, BOTTOM], [RIGHT, BOTTOM]),
    line("curve", ...curve(({ value }) => value)),
    ...guides,
    svg("circle", { class: "sun", cx: x(now.longitude), cy: y(now.value), r: 5 }),
    ...levels.map((power) =>
      svg("text", { class: "end", x: LEFT - 5, y: y(10 ** power) + 4 }, label(power)),
    ),
    ...range(5).map((k) => svg("text", { x: x(90 * k), y: BOTTOM + 16 }, `${90 * k}°`)),
    svg("text", { x: x(180), y: BOTTOM + 36 }, "Longitude of the planet's perihelion"),
    svg("text", { transform: `translate(11 ${(TOP + BOTTOM) / 2}) rotate(-90)` }, "Ratio Λ"),
  );
}
