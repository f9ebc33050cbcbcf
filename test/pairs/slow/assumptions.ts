// A basis's curves, forces and tables for the slow model, straight from their definitions in the manual.
import { evaluate, whole } from "./expressions.js";

export const chosen = (form, read) => (form?.by ? chosen(form.cases[read(form.by)], read) : form);

export function yearly(value, names, read) {
  return evaluate(Array.isArray(value) ? value[Math.min(names.k, value.length - 1)] : value, names, read);
}

/** The logarithm of a level that is linear between `[time, logarithm]` points, and goes on past both ends. */
function through(points, time: number) {
  const after = points.findIndex(([at], place) => place > 0 && at >= time);
  const [[from, low], [to, high]] = after < 0 ? points.slice(-2) : points.slice(after - 1);
  return low + ((high - low) * (time - from)) / (to - from);
}

function unshiftedGrowth(form, time: number) {
  if (typeof form === "number") return (1 + form) ** time;
  if (form.levels) return Math.exp(through(form.levels, time));
  if (form.force) return Math.exp(form.force * time);
  const points = [[0, 0]];
  for (const rate of form.forward ?? []) points.push([points.length, points.at(-1)[1] + Math.log(1 + rate)]);
  for (const [term, rate] of Object.entries(form.spot ?? {})) points.push([+term, +term * Math.log(1 + rate)]);
  return Math.exp(through(points, time));
}

/** What 1 at the valuation date grows to by policy time `t`, with `shift` added to every spot rate. */
export function growth(form, shift: number, elapsed: number, t: number) {
  const over = (time) => (time === 0 ? 1 : (unshiftedGrowth(form, time) ** (1 / time) + shift) ** time);
  return form.start === "issue" ? over(t) / over(elapsed) : over(t - elapsed);
}

/** `rows` hold the keys and then the value. Only the last key may be a band. */
export function lookUp({ rows, bands }, keys) {
  const fits = (row) => keys.every((key, at) => (bands && at === keys.length - 1 ? row[at] <= key : row[at] === key));
  return rows.findLast(fits).at(-1);
}

const lawForce = ({ A, B, c }, age: number) => A + B * c ** age;
const lawChance = ({ A, B, c }, age: number, scale: number) =>
  1 - Math.exp(-scale * (A + (B * c ** age * (c - 1)) / Math.log(c)));

function improved({ improvement }, { x, year }, age: number) {
  if (!improvement) return 1;
  const reached = improvement.timing === "exact" ? year + age - x : Math.floor(year) + age - Math.floor(x);
  const factor = improvement.compounding ? Math.exp(-improvement.rate) : 1 - improvement.rate;
  return factor ** (reached - improvement.base_year);
}

/** The adjusted q at the life's whole age. */
function chance(given, life, names, multiple: number) {
  const form = chosen(given, life.read);
  const scale = multiple * yearly(form.scale ?? 1, names, life.read);
  const age = names.age + (form.age_shift ?? 0);
  if (form.law) return lawChance(form, age, scale);
  const parts = form.blend?.map((part) => part.weight * chance(part, life, names, 1));
  const q = parts ? parts.reduce((sum, part) => sum + part) : form.q[age - form.first_age];
  return Math.min(1, q * improved(form, life, names.age) * scale);
}

/** The force at policy time `t` for a `life` of `{ x, year, read }`, under a scenario's `multiple`. */
export function force(given, life, t: number, inState: number, multiple: number) {
  const form = chosen(given, life.read);
  const age = life.x + t;
  if (form.splice) {
    const part = form.splice.findLast(({ from_age = 0 }) => from_age <= age);
    return force(part, life, t, inState, multiple);
  }
  const names = { k: whole(t), x: life.x, age: whole(age) };
  const extra = yearly(form.extra ?? 0, names, life.read);
  if (form.law || form.force) {
    const exact = form.law
      ? lawForce(form, age + (form.age_shift ?? 0))
      : evaluate(form.force, { age, duration: t, time_in_state: inState }, life.read);
    return exact * multiple * yearly(form.scale ?? 1, names, life.read) + extra;
  }
  const q = chance(form, life, names, multiple);
  const lived = age - names.age;
  if (form.fractional === "constant-force") return -Math.log(1 - q) + extra;
  return q / (1 - (form.fractional === "balducci" ? 1 - lived : lived) * q) + extra;
}
