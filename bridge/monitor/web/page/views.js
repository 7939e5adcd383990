// Turns /api/state into elements. Strings only ever become text nodes, never markup.

const LIMITS = [
  ["charge_current", "Charge current", "A"],
  ["discharge_current", "Discharge current", "A"],
  ["charge_voltage", "Charge up to", "V"],
  ["discharge_voltage", "Discharge down to", "V"],
];
const PACK_LINKS = { waiting: "not heard yet", grace: "lost, in its grace", lost: "lost", faulty: "faulty" };
const EVENT_LEVELS = { warning: "warning", error: "fault", critical: "fault" };
const ACTIVITIES = { heating: "Heating", cooling: "Cooling", precharging: "Precharging", charge_request: "Asks for a charge" };
const MOST_CELLS_NAMED = 8;
const CELLS_A_ROW = 32;
// On a narrower scale, the few millivolts between healthy cells would look like trouble.
const LEAST_SCALE_VOLTS = 0.1;

const isNumber = (value) => typeof value === "number";
const joined = (...parts) => parts.filter(Boolean).join(" · ");
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
const origin = (term) => [term.pack, term.cause].filter(Boolean).join(", ");
const because = (term) => capitalised(term.reason) + (origin(term) ? ` (${origin(term)})` : "");
const amount = (value, digits, unit) => (isNumber(value) ? `${value.toFixed(digits)}\u00a0${unit}` : "");

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.filter(Boolean));
  return node;
}

const note = (text) => text && element("p", "note", text);
const figure = (text) => element("p", "figure", text || "–");

export function duration(seconds) {
  const units = [[86400, "d"], [3600, "h"], [60, "min"]];
  const [size, unit] = units.find(([least]) => seconds >= least) ?? [1, "s"];
  return `${Math.floor(seconds / size)}\u00a0${unit}`;
}

export function verdict({ headline, detail, charging }) {
  const lines = [detail, charging].filter(Boolean).map((text) => element("p", "", text));
  return [element("h1", "", headline), ...lines];
}

export function flow({ bank, packs, targets }) {
  const values = bank?.values ?? {};
  const fresh = packs.filter((pack) => pack.link === "fresh").length;
  const heard = packs.length > 1 ? `${fresh} of ${packs.length} fresh` : PACK_LINKS[packs[0].link] ?? "fresh";
  const stop = (name, ...lines) => element("div", "card stop", element("h2", "", name), ...lines);
  const link = ([level, text]) => element("div", `link ${level}`, element("span", "", text));
  const allowed = (name) => amount(bank?.limits[name].value, 0, "A");
  return [
    stop(
      "Battery",
      figure(amount(values.soc, 0, "%")),
      note(joined(amount(values.voltage, 2, "V"), amount(values.current, 1, "A"), warmth(values)) || "No fresh data"),
    ),
    link([fresh === packs.length ? "ok" : "fault", heard]),
    stop(
      "Gateway",
      figure(bank && `${allowed("charge_current")} in, ${allowed("discharge_current")} out`),
      note(bank ? joined("The most allowed", bank.stage && `${bank.stage.name} stage`) : "No limits yet"),
    ),
    link(sending(targets)),
    stop(
      "Inverter",
      figure(power(values)),
      ...targets.map((it) => note(joined(it.name, it.up ? it.inverter ?? "up" : "down"))),
    ),
  ];
}

function sending(targets) {
  if (!targets.length) return ["", "no target"];
  if (targets.some((target) => !target.up)) return ["fault", "not sending"];
  if (targets.some((target) => target.inverter === "silent")) return ["warning", "no answer"];
  return ["ok", "sending"];
}

function power({ voltage, current }) {
  if (!isNumber(voltage) || !isNumber(current)) return "";
  if (Math.abs(current) < 0.5) return "Idle";
  return `${current > 0 ? "Gives" : "Draws"} ${amount(Math.abs(voltage * current) / 1000, 2, "kW")}`;
}

function warmth({ temperature_min: low, temperature_max: high }) {
  const from = isNumber(low) && low.toFixed(0) !== high?.toFixed(0) ? `${low.toFixed(0)}\u00a0to\u00a0` : "";
  return isNumber(high) && from + amount(high, 0, "°C");
}

export function alarms({ bank, packs }) {
  const ofPacks = packs.flatMap((pack) => pack.alarms.map((alarm) => ({ ...alarm, pack: pack.name })));
  const ofBank = (bank?.alarms ?? []).filter((alarm) => !ofPacks.some((it) => it.name === alarm.name));
  const rows = [...ofBank, ...ofPacks]
    .sort((one, other) => one.severity.localeCompare(other.severity))
    .map(({ severity, description, pack }) =>
      row(severity === "protection" ? "fault" : "warning", capitalised(severity), joined(description, pack)));
  rows.push(...packs.flatMap((pack) => (pack.unknown_bits ?? []).map(({ word, bit }) =>
    row("", "Unknown", joined(`The BMS sets bit ${bit} of ${word}, which changes no limit`, pack.name)))));
  return rows.length ? rows : [element("li", "note", bank ? "None" : "Not known yet")];
}

function row(level, label, text) {
  return element("li", level, element("span", "label", label), element("span", "", text));
}

export function limits(bank) {
  return LIMITS.map(([key, name, unit]) => {
    const limit = bank?.limits[key];
    const lines = [figure(amount(limit?.value, 1, unit)), note(limit && because(limit))];
    return element("div", limit?.value === 0 ? "limit warning" : "limit", element("h3", "", name), ...lines);
  });
}

export function terms(bank) {
  return LIMITS.filter(([key]) => bank?.limits[key].terms).map(([key, name, unit]) => {
    const rows = bank.limits[key].terms.map((term) => row("", amount(term.value, 1, unit), because(term)));
    return element("div", "", element("h3", "", name), element("ul", "rows", ...rows));
  });
}

// All packs share one scale, so that they can be compared by eye.
export function packs(all) {
  const known = all.flatMap((pack) => pack.values.cell_voltages ?? []).filter(isNumber);
  const [low, high] = [Math.min(...known), Math.max(...known)];
  const span = Math.max((high - low) * 1.25, LEAST_SCALE_VOLTS);
  const scale = { foot: (low + high - span) / 2, span };
  const cards = all.map((pack) => packCard(pack, scale));
  const legend = `Bars run from ${amount(scale.foot, 3, "V")} to ${amount(scale.foot + span, 3, "V")}. ` +
    "A pack's lowest and highest cell stand out.";
  return known.length ? [...cards, note(legend)] : cards;
}

// Each pack's details, under the list that the user unfolds.
export function details(all) {
  return all.filter((pack) => pack.details).map((pack) => {
    const rows = Object.entries(pack.details).map(([name, it]) =>
      element("li", "", element("span", "", it.description, " ", element("code", "", name)), element("b", "", told(it))));
    return element("div", "", element("h3", "", pack.name), element("ul", "rows", ...rows));
  });
}

function told({ value, unit, words }) {
  if (words) return words;
  if (typeof value === "boolean") return value ? "yes" : "no";
  const text = Array.isArray(value) ? value.map((item) => item ?? "–").join(", ") : String(value);
  return text ? [text, unit].filter(Boolean).join("\u00a0") : "none";
}

function activity(all) {
  const cellsNamed = all.cells_balancing?.value;
  const balancing = Array.isArray(cellsNamed) && cellsNamed.length && cellsNamed.length <= MOST_CELLS_NAMED
    ? `Balancing cell${cellsNamed.length > 1 ? "s" : ""} ${cellsNamed.join(", ")}`
    : all.balancing?.value && "Balancing";
  return joined(balancing, ...Object.entries(ACTIVITIES).map(([name, text]) => all[name]?.value && text));
}

function packCard({ name, link, age, values, alarms: own, faults = [], details: more = {} }, scale) {
  const identity = note(joined(values.model, values.serial_number));
  const heading = element("div", "heading", element("h3", "", name), identity);
  const found = faults.map((fault) => element("p", "", fault.message));
  if (link !== "fresh") {
    const since = isNumber(age) ? `; last data ${duration(age)} ago` : "";
    const label = element("p", "label", capitalised(PACK_LINKS[link]) + (link === "faulty" ? "" : since));
    return element("article", "card pack fault", heading, label, ...found);
  }
  const open = ["charge", "discharge"].filter((way) => values[`${way}_switch`] === false);
  const troubles = joined(...own.map((alarm) => alarm.description), ...open.map((way) => `The ${way} switch is open`));
  const facts = joined(amount(values.soc, 0, "%"), amount(values.voltage, 2, "V"), amount(values.current, 1, "A"), warmth(values));
  const level = own.some((alarm) => alarm.severity === "protection") ? "fault" : troubles && "warning";
  return element(
    "article", `card pack ${level}`,
    heading, note(joined(facts, activity(more))), troubles && element("p", "label", troubles), ...found, ...cells(values, scale),
  );
}

function cells(values, scale) {
  const list = values.cell_voltages ?? [];
  const known = list.filter(isNumber);
  const low = known.length ? Math.min(...known) : values.cell_voltage_min;
  const high = known.length ? Math.max(...known) : values.cell_voltage_max;
  const marked = [list.indexOf(low), list.indexOf(high)];
  const named = (word, volts, at) => `${word} ${amount(volts, 3, "V")}${at < 0 ? "" : ` (cell\u00a0${at + 1})`}`;
  const caption = joined(
    named("Lowest", low, marked[0]), named("highest", high, marked[1]), `${amount((high - low) * 1000, 0, "mV")}\u00a0apart`,
  );
  const chart = element("div", list.length > CELLS_A_ROW ? "cells many" : "cells",
    ...list.map((volts, at) => cell(at + 1, volts, marked.includes(at), scale)));
  chart.style.setProperty("--columns", Math.min(list.length, CELLS_A_ROW));
  chart.setAttribute("role", "img");
  chart.setAttribute("aria-label", `Voltages of ${list.length} cells`);
  return [list.length && chart, note(isNumber(low) && isNumber(high) && caption)];
}

function cell(position, volts, isExtreme, { foot, span }) {
  const bar = element("i", isExtreme ? "extreme" : "");
  bar.style.height = isNumber(volts) ? `${(((volts - foot) / span) * 100).toFixed(1)}%` : "0";
  const node = element(
    "div", "cell", element("span", "volts", volts?.toFixed(3) ?? "–"),
    element("div", "track", bar), element("span", "position", String(position)),
  );
  node.title = `Cell ${position}: ${amount(volts, 3, "V") || "unknown"}`;
  return node;
}

export function events(list, secondsSince) {
  return list.map(({ age, time, level, message }) => {
    const node = row(EVENT_LEVELS[level] ?? "", `${duration(age + secondsSince)} ago`, message);
    node.title = `${level}, ${time} by the gateway's clock`;
    return node;
  });
}
