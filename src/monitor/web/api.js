// Asking the gateway. An error with isRefusal carries the gateway's own reason.

import { areAllRacks } from "./codes.js";
import { query } from "./dom.js";
import { t } from "./language.js";

const PATIENCE_MS = 10000;
const COLLECTED_PERIOD_MS = 5000;

const cache = new Map();

export async function ask(name, parameters, signal) {
  // A kiosk's address may hold a name and a password, which fetch refuses to inherit.
  const base = location.origin + location.pathname;
  const response = await fetch(new URL(`api/v1/${name}?${query(parameters)}`, base), { signal });
  if (response.ok) return response;
  throw Object.assign(new Error((await response.json()).error), { isRefusal: true });
}

const fetchJson = async (name, parameters) =>
  (await ask(name, parameters, AbortSignal.timeout(PATIENCE_MS))).json();

// With periodMs, the last answer or refusal is used while a newer one is on its way, so that a
// slow disk does not hold up live values.
export function api(name, parameters = {}, periodMs = 0) {
  if (!periodMs) return fetchJson(name, parameters);
  const key = query(parameters);
  let kept = cache.get(name);
  if (kept?.key !== key) {
    kept = { key, dueAt: performance.now() + periodMs, answer: fetchJson(name, parameters) };
    cache.set(name, kept);
  } else if (performance.now() > kept.dueAt) {
    const answer = fetchJson(name, parameters);
    const settle = () => Object.assign(kept, { answer, dueAt: performance.now() + periodMs });
    kept.dueAt = Infinity;
    answer.then(settle, settle);
  }
  return kept.answer;
}

// The names of the channels in the history. If it cannot be read, the tags can still be listed.
export const collectedChannels = async (status) => (status.recorder && !areAllRacks(status)
  ? (await api("collected", {}, COLLECTED_PERIOD_MS).catch(() => ({ channels: [] }))).channels : []);

export const forgetAnswers = () => cache.clear();

export const reasonOf = (error) => (error.isRefusal
  ? t("The gateway says: {reason}.", { reason: error.message }) : t("No connection to the gateway."));
