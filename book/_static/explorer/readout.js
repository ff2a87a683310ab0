// Results as text. Each number also keeps its full value in a data-value attribute.

import { DEGREE, longitudeOf } from "./orbit.js";

export const FEWEST_OBJECTS = 3;
export const LEVEL = 0.05;

export const counted = (n, one, many = `${one}s`) =>
  `${n.toLocaleString("en")} ${n === 1 ? one : many}`;

/** Names in a sentence. Of a long list, only the first few. */
export function listed(names) {
  const shown = names.length > 5 ? [...names.slice(0, 4), `${names.length - 4} more`] : names;
  return new Intl.ListFormat("en-GB").format(shown);
}

/** A positive number to two figures, from its natural logarithm, which cannot overflow. */
export function fromLog(log) {
  const figures = { minimumSignificantDigits: 2, maximumSignificantDigits: 2 };
  if (Math.abs(log) < 9.3) return Math.exp(log).toLocaleString("en", figures);
  const power = Math.floor(log / Math.LN10 + Math.log10(10 / 9.5));
  const raised = [...String(power)].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit] ?? "⁻").join("");
  return `${Math.round(Math.exp(log - power * Math.LN10))}×10${raised}`;
}

/** A sign-flip p-value. If no sampled flip reached the data, it is only an upper limit. */
export const pText = ({ p, reached }) => fromLog(Math.log(p)) + (reached === 0 ? " or less" : "");

export const percent = (chance) =>
  chance > 0.99 ? "over 99%" : `${+(100 * chance).toPrecision(2)}%`;

export function show(node, value, text) {
  node.dataset.value = value ?? "";
  node.textContent = value === undefined ? "–" : text(value);
}

/** The longitude of a fit's direction in degrees, if it has one. */
export const directionOf = (best) =>
  best?.kappa > 1e-9 ? longitudeOf(best.theta) / DEGREE : undefined;

export const degreesText = (angle) => `${Math.round(angle) % 360}°`;
export const zText = (z) => z.toFixed(2);
