// The ratio Λ of a planet, from the chosen objects' votes, and the library's verdict on it.

import { DEGREE } from "./orbit.js";
import { LEVEL } from "./readout.js";

const product = (factors) => factors.reduce((total, factor) => total * factor, 1);

/** The chance that a planet at this longitude, in degrees, gives a voter's orbit and not its other. */
function chance({ series }, longitude) {
  const logOdds = series.reduce((total, [cos, sin], order) => {
    const angle = order * longitude * DEGREE;
    return total + cos * Math.cos(angle) + sin * Math.sin(angle);
  }, 0);
  return 1 / (1 + Math.exp(-logOdds));
}

/**
 * The `votes` at one longitude, their product as `value`, and the checks that need only the votes.
 * The `span` runs from the least to the greatest of those ratios.
 */
export function weigh(voters, longitude, { unshaped, shares }) {
  const chances = voters.map((voter) => chance(voter, longitude));
  const votesWith = (share) => chances.map((each) => share + 2 * (1 - share) * each);
  const votes = votesWith(unshaped),
    value = product(votes);
  const pulls = votes.map((vote) => Math.abs(Math.log(vote))),
    strongest = pulls.indexOf(Math.max(...pulls));
  const byShare = shares.map((share) => product(votesWith(share)));
  const later = product(votes.filter((_, k) => !voters[k].known));
  const tried = [value, later, ...byShare, ...votes.map((vote) => value / vote)];
  return {
    longitude,
    votes,
    value,
    byShare,
    later,
    without: value / votes[strongest],
    influential: voters[strongest].name,
    span: [Math.min(...tried), Math.max(...tried)],
  };
}

/**
 * The library's verdict on one of weigh()'s results. Only the ratio `support` can favour a planet.
 * Without the library's stored `checks`, we can often show that a planet is not excluded, but
 * never that it is.
 */
export function verdictOn({ value, span }, support, discs, checks) {
  if (support > 1 / LEVEL) return "favoured";
  if (value >= LEVEL) return "allowed";
  if (checks) return checks.excluded ? "excluded" : "disfavoured";
  return discs > 1 && span[1] < LEVEL ? "disfavoured or excluded" : "disfavoured";
}
