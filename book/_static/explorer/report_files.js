// Reading a report's objects.csv or results.json. Nothing in the explorer uses the network.

import { DEGREE, distance, varpi, wrap } from "./orbit.js";

const NUMBERS = ["a_au", "e", "i_deg", "node_deg", "peri_deg", "detection_anomaly_deg"];
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export class FileError extends Error {}

/** The rows of cells that are not blank, each with the line on which it starts. */
function parse(text) {
  // A spreadsheet may save the file again with semicolons or tabs.
  const gap = text.match(/[,;\t]/)?.[0] ?? ",";
  const quoted = '"([^"]*(?:""[^"]*)*)"',
    bare = `([^"${gap}\r\n][^${gap}\r\n]*|)`;
  const cell = new RegExp(`(?:${quoted}|${bare})(${gap}|\r\n?|\n|$)`, "y"),
    rows = [];
  let row = { line: 1, cells: [] },
    line = 1;
  for (let end = gap; end;) {
    const match = cell.exec(text);
    if (!match) throw new FileError(`line ${line}: a quotation mark is out of place`);
    row.cells.push(match[2] ?? match[1].replaceAll('""', '"'));
    line += match[0].match(/\r\n?|\n/g)?.length ?? 0;
    end = match[3];
    if (end === gap) continue;
    if (row.cells.some((each) => each.trim())) rows.push(row);
    row = { line, cells: [] };
  }
  return rows;
}

function readObject(cells) {
  const number = (key) => {
    if (NUMBER.test(cells[key].trim()) && Number.isFinite(+cells[key])) return +cells[key];
    throw new FileError(`${key} is "${cells[key].slice(0, 30)}", which is not a number`);
  };
  const [a, e, ...angles] = NUMBERS.map(number);
  const [i, node, peri, nu] = angles.map((angle) => angle * DEGREE);
  const orbit = { a, e, i, node, peri, nu: wrap(nu) };
  if (!(a > 0 && e >= 0 && e < 1)) throw new FileError("a_au and e are not a bound orbit's");
  if (angles[0] < 0 || angles[0] > 180) throw new FileError("i_deg is not from 0 to 180");
  if ((cells.frame?.trim().toLowerCase() ?? "barycentric") !== "barycentric")
    throw new FileError("frame is not barycentric");
  // The file says some things twice. After an edit to one, we cannot know which was meant.
  const repeats = {
    q_au: (q) => q / (a * (1 - e)) - 1,
    varpi_deg: (angle) => wrap(angle * DEGREE - varpi(orbit)),
    detection_r_au: (r) => r / distance(orbit, nu) - 1,
  };
  for (const [key, error] of Object.entries(repeats)) {
    if (key in cells && Math.abs(error(number(key))) > 2e-3) {
      throw new FileError(`${key} disagrees with the other elements; run the report again`);
    }
  }
  // The report puts an apostrophe before a name that a spreadsheet would run as a formula.
  return { name: cells.designation.replace(/^'(?=[=+\-@\t\r])/, ""), ...orbit };
}

/** Objects from `records`, each with its `cells` and a `place` to name in an error. */
function readRecords(records) {
  const places = new Map();
  return records.map(({ place, cells }, k) => {
    try {
      const object = readObject(cells);
      if (places.has(object.name)) {
        throw new FileError(`the name is on ${places.get(object.name)} too`);
      }
      places.set(object.name, place);
      return { ...object, id: `row ${k + 1}`, groups: ["file"] };
    } catch (error) {
      throw error instanceof FileError ? new FileError(`${place}: ${error.message}`) : error;
    }
  });
}

function fromCsv(text) {
  const [first, ...rows] = parse(text),
    header = first?.cells.map((name) => name.trim().toLowerCase()) ?? [];
  const missing = ["designation", ...NUMBERS].filter((name) => !header.includes(name));
  if (missing.length) {
    throw new FileError(
      `no column ${missing.join(", ")}. Open the objects.csv from apsidal report`,
    );
  }
  const twice = header.find((name, k) => name && header.indexOf(name) < k);
  if (twice) throw new FileError(`two columns are called ${twice}`);
  if (!rows.length) throw new FileError("it has a header but no objects");

  const records = rows.map(({ line, cells }) => {
    if (cells.length !== header.length) {
      throw new FileError(
        `line ${line}: ${cells.length} cells, where the header has ${header.length}`,
      );
    }
    const named = Object.fromEntries(header.map((name, j) => [name, cells[j]]));
    return { place: `line ${line}`, cells: named };
  });
  // Reports of earlier releases have no such column, and rows joined from two reports may differ.
  const scales = new Set(records.map(({ cells }) => Number(cells.prior_scale)));
  const priorScale = scales.size === 1 && [...scales][0] > 0 ? [...scales][0] : undefined;
  return { objects: readRecords(records), report: { priorScale, warnings: [] } };
}

function fromJson(text) {
  let results;
  try {
    results = JSON.parse(text);
  } catch {
    throw new FileError("it is not complete JSON, as a report's results.json is");
  }
  const { objects: names, geometry, verdict, warnings, parameters } = results;
  const whole = (column) => Array.isArray(column) && column.length === names?.length;
  if (!whole(names) || !names.length || !NUMBERS.every((key) => whole(geometry?.[key]))) {
    throw new FileError("it does not hold an orbit for each object. Open the report's objects.csv");
  }
  const records = names.map((name, k) => {
    const cells = Object.fromEntries(NUMBERS.map((key) => [key, String(geometry[key][k])]));
    return { place: `object ${k + 1}`, cells: { ...cells, designation: String(name) } };
  });
  const priorScale = Number(parameters?.prior_scale) || undefined;
  const report = { priorScale, verdict, warnings: [warnings ?? []].flat() };
  return { objects: readRecords(records), report };
}

/**
 * The `objects` in a file's bytes, and what it says of its `report`: its `priorScale`, `verdict`
 * and `warnings`, where it has them. The ids are row numbers, so no name reaches the address.
 */
export function readReport(bytes) {
  let text;
  try {
    text = new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    throw new FileError("it is not UTF-8 text, as a report's files are");
  }
  return text.trimStart().startsWith("{") ? fromJson(text) : fromCsv(text);
}
