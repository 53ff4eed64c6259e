// The points of a trend, fetched in the background so that a slow disk holds up no live value.

import { api, reasonOf } from "./api.js";

const [QUICKEST_MS, SLOWEST_MS] = [2000, 60000];
// The recorder commits late, so a range that has only just ended may still change.
const SETTLING_MS = 120000;

const state = { key: "", dueAt: 0, isBusy: false, loaded: null };

export const iso = (time) => new Date(time).toISOString();

async function fetchSeries(tag, from, to, points) {
  if (from >= to) return { series: [] };
  try {
    const answer = await api("chart", { tag, from: iso(from), to: iso(to), points });
    const timed = (point) => ({ ...point, at: Date.parse(point.time) });
    return { series: answer.series.map(({ unit, points }) => ({ unit, points: points.map(timed) })) };
  } catch (error) {
    return { series: [], fault: reasonOf(error) };
  }
}

// One tag at a time: the gateway reads them so anyway, and the browser has few connections.
async function load({ key, names, range, now, points }) {
  const [from, to] = [range.from, Math.min(range.to, now)];
  const answers = new Map();
  for (const name of names) {
    answers.set(name, await fetchSeries(name, from, to, points));
    if (key !== state.key) return;
  }
  const mayChange = range.to > now - SETTLING_MS;
  const period = mayChange ? Math.min(SLOWEST_MS, Math.max(QUICKEST_MS, (to - from) / 300)) : Infinity;
  const hasFault = [...answers.values()].some(({ fault }) => fault);
  state.dueAt = performance.now() + (hasFault ? 2 * QUICKEST_MS : period);
  state.loaded = { key, range, to, answers, serial: (state.loaded?.serial ?? 0) + 1 };
}

// Returns what was loaded last, which may be for an earlier key, and calls back with anything newer.
export function historyFor(wanted, onLoaded) {
  if (wanted.key !== state.key) Object.assign(state, { key: wanted.key, dueAt: 0 });
  if (!state.isBusy && performance.now() >= state.dueAt) {
    state.isBusy = true;
    load(wanted).finally(() => {
      state.isBusy = false;
      onLoaded();
    });
  }
  return state.loaded;
}
