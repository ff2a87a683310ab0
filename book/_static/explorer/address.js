// The explorer's state, and its form after the # of the address, which no server is sent.

const oneOf = (...choices) => ({
  initial: choices[0],
  read: (text) => choices.find((choice) => String(choice) === text),
});
const whole = (initial, low, high) => ({
  initial,
  read: (text) => (/^\d+$/.test(text) && +text >= low && +text <= high ? +text : undefined),
});
const list = (initial, { read }, most = Infinity) => ({ initial, read, most });
const DECIMAL = /^\d+(\.\d+)?$/;
const ids = list([], { read: (text) => text });

export const MOST_FIELDS = 6;
/** With a planted cluster and the opening fields, both arrows miss by about their median errors. */
export const TYPICAL_SKY = 9;
const SETTINGS = {
  view: oneOf("census", "planet", "survey"),
  objects: oneOf("SCT26", "SCT25", "BB21", "stable", "all", "file"),
  a: whole(160, 0, 600),
  date: oneOf("first_obs", "discovery", "year"),
  year: whole(2026, 1990, 2040),
  dims: oneOf(3, 2),
  in: ids,
  out: ids,
  madeup: oneOf("none", "inbound", "outbound"),
  longitude: whole(60, 0, 359),
  distance: whole(70, 45, 120),
  field: list([30, 80], whole(0, 0, 359), MOST_FIELDS),
  width: whole(20, 10, 120),
  sky: whole(TYPICAL_SKY, 1, 1e9),
  planted: oneOf(false, true),
  planet: { initial: null, read: (text) => text },
  varpi: { initial: null, read: (text) => (DECIMAL.test(text) && +text < 360 ? +text : undefined) },
};

/** The state that an address describes, and the parts of it that could not be used. */
export function fromHash(hash) {
  const given = new URLSearchParams(hash.slice(1)),
    state = {},
    refused = [];
  for (const [key, { initial }] of Object.entries(SETTINGS)) state[key] = initial;
  for (const key of new Set(given.keys())) {
    const { read, most } = Object.hasOwn(SETTINGS, key) ? SETTINGS[key] : {};
    const texts = given.getAll(key),
      values = texts.map((text) => read?.(text));
    if (values.includes(undefined) || values.length > (most ?? 1)) {
      refused.push(`${key}=${texts.join(", ")}`);
    } else state[key] = most ? values : values[0];
  }
  return { state, refused };
}

/** The settings that differ from their initial values. */
export function toHash(state) {
  const changed = Object.keys(SETTINGS).filter(
    (key) => `${state[key]}` !== `${SETTINGS[key].initial}`,
  );
  const pairs = changed.flatMap((key) => [state[key]].flat().map((value) => [key, value]));
  return pairs.length ? `#${new URLSearchParams(pairs)}` : "";
}
