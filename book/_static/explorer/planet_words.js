// The planet view's words: its verdict, the objects that gave it, and why there may be none.

import { counted, fromLog, listed } from "./readout.js";
import { editsOf } from "./sample.js";

export const ratioText = (ratio) => fromLog(Math.log(ratio));
export const rangeText = (ratios) =>
  `${ratioText(Math.min(...ratios))} to ${ratioText(Math.max(...ratios))}`;
export const planetText = ({ authors, mass, a }) =>
  `${authors}: ${mass} Earths, ${Math.round(a)} au`;

/** What each verdict means, after the ratio has been given. */
const MEANINGS = {
  excluded: "Every check leaves that below 1/20, within our models.",
  "disfavoured or excluded": "That is below 1/20. Only the command's checks can tell which.",
  disfavoured: "Below 1/20 rejects our model of it, but an exclusion must pass every check.",
  allowed: "Rejection needs less than 1/20, and support more than 20 from new objects.",
  favoured: "New objects give over 20, which counts if the longitude was chosen in advance.",
};

export function verdictText(verdict, { longitude, value }, n) {
  return {
    finding: `${verdict[0].toUpperCase()}${verdict.slice(1)}, pointing to ${longitude}°.`,
    because:
      `It makes these ${counted(n, "object")} ${ratioText(value)} times as likely as no ` +
      `clustering does. ${MEANINGS[verdict]}`,
  };
}

/** Why the page holds no votes for the reader's choice of objects, if it does not. */
export function refusal({ objects, date }) {
  const advice = "The command apsidal planet test can weigh them.";
  if (objects === "file") {
    const because = `This page holds no votes for the objects in a file. ${advice}`;
    return { finding: "No verdict on your file.", because };
  }
  if (date === "year") {
    const because = `This page holds no votes for objects placed at one date for all. ${advice}`;
    return { finding: "No verdict at that date.", because };
  }
  return undefined;
}

export const UNTESTED = {
  finding: "Untested.",
  because: "None of the chosen objects is within the range of orbits that we simulated.",
};

const SAMPLES = {
  SCT26: "the paper's sample",
  SCT25: "the 2025 sample",
  BB21: "the 2021 sample",
  stable: "those that pass our stability cut",
  all: "the census with no stability cut",
};

/** Which of choose()'s objects are being weighed. */
export function sampleText(objects, state) {
  const date = state.date === "discovery" ? ", placed at discovery" : "";
  const undated = objects.filter(({ wanted, kept }) => wanted && !kept).length;
  return [
    `The objects are ${SAMPLES[state.objects]}, with a > ${state.a} au${date}.`,
    editsOf(objects),
    undated && `Left out for want of a discovery date: ${counted(undated, "object")}.`,
    state.madeup !== "none" && "The made-up discovery has no vote, and is left out.",
  ]
    .filter(Boolean)
    .join(" ");
}

/** The `silent` objects, which have no vote, and the voters whose votes are averages. */
export function votersText(voters, silent) {
  const names = (objects) => listed(objects.map(({ name }) => name));
  const doubtful = voters.filter((voter) => voter.doubtful);
  return [
    silent.length && `Outside the simulated range, and so without a vote: ${names(silent)}.`,
    doubtful.length &&
      `The direction of travel is in doubt for ${names(doubtful)}. Such votes are averaged over ` +
        "randomly drawn orbits, so the command's Λ can differ a little, and near a threshold its " +
        "verdict too.",
  ]
    .filter(Boolean)
    .join(" ");
}

/** A planet, and the `best` of weigh()'s results for it. */
export function aboutText({ name, authors, mass, a, e, tilt, varpi, particles }, best) {
  const longitude =
    varpi === null
      ? "We have no published longitude for it, so it starts where it does best."
      : `The book tests it with its perihelion at ${varpi}°.`;
  return (
    `${authors}: ${mass} Earth masses, a = ${a} au, e = ${e}, tilted ${tilt}°. ${longitude} ` +
    `These objects like it best at ${best.longitude}°, where Λ = ${ratioText(best.value)}. ` +
    `We simulated ${counted(particles, "particle")}. The commands call it ${name}.`
  );
}

/** What other starting discs give, if the library's `checks` are stored for this choice. */
export function discsText({ discs }, checks) {
  if (!checks) {
    return "For this choice, only the command apsidal planet test has the error and other checks.";
  }
  if (discs === 1) return "We simulated only one starting disc, so we never call it excluded.";
  const others = discs > 2 ? "discs" : "disc";
  return `With the other starting ${others}, Λ = ${listed(checks.otherDiscs.map(ratioText))}.`;
}
