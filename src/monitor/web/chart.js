// Several tags over one time axis: a pane for each unit, with one cursor and one zoom for all.

import { h, render } from "./dom.js";
import { NOTHING, fixed, moment } from "./format.js";
import { watchGestures } from "./gestures.js";
import { t } from "./language.js";
import { isDiscrete, newPane, showsStates } from "./pane.js";
import { tagBadge, tagValue, valueText } from "./tags.js";

export const chartNode = Object.assign(document.createElement("div"), { className: "chart" });

const panes = new Map();
// `moved` is the range during a gesture, and `cursor` a share of the plot's width.
const state = { model: null, moved: null, cursor: null };

const shownRange = () => state.moved ?? state.model.range;
const timeAt = (share) => shownRange().from + share * (shownRange().to - shownRange().from);

function groupsOf(pens) {
  const groups = new Map();
  for (const pen of pens) {
    const { name, unit } = pen.tag;
    const key = JSON.stringify([unit, (isDiscrete(pen.tag) || !unit) && name]);
    groups.set(key, [...groups.get(key) ?? [], pen]);
  }
  return groups;
}

// The mean of a bit is its share of the time at 1, which must not be rounded to a state.
function pastText(tag, value) {
  const isShare = isDiscrete(tag) || (tag.decimals === 0 && value > 0 && value < 1);
  return isShare && !Number.isInteger(value) ? fixed(value, 2) : valueText(tag, value);
}

const between = (tag, low, high) =>
  (low < high ? `${pastText(tag, low)} … ${pastText(tag, high)}` : pastText(tag, low));

// Without a cursor: the present value, and the extremes of the whole range.
function present({ tag, points }) {
  const known = points.filter(({ mean }) => mean !== null);
  const extremes = known.length > 0 && between(tag, Math.min(...known.map(({ min }) => min)),
    Math.max(...known.map(({ max }) => max)));
  return [tag.isGone ? [NOTHING, h("small", ` ${tag.unit}`)] : tagValue(tag), !isDiscrete(tag) && extremes,
    !tag.isGone && (tag.alarm || tag.quality !== 0) && tagBadge(tag)];
}

function atCursor({ tag, points }) {
  const time = timeAt(state.cursor);
  const point = time <= state.model.end ? points.findLast(({ at }) => at <= time) : null;
  if (!point || point.mean === null) return [h("small", t("no data"))];
  if (showsStates(tag)) return [h("strong", between(tag, point.min, point.max))];
  return [[h("strong", pastText(tag, point.mean)), h("small", ` ${tag.unit}`)],
    point.min < point.max && between(tag, point.min, point.max)];
}

function legend(pen) {
  const { tag, number, fault, without } = pen;
  const [value, extremes, mark] = state.cursor === null ? present(pen) : atCursor(pen);
  return h("div.pen", { class: `pen${number}`, "data-tag": tag.name },
    h("i"), h("span.name", { title: tag.description || null }, h("b", tag.name), " ", h("small", tag.description)),
    h("span.extremes", mark, " ", extremes), h("span.mean", value),
    without && h("a.remove", { href: without, "aria-label": t("Remove"), title: t("Remove") }, "×"),
    fault && h("p.alert.bad", fault));
}

function place(name, share) {
  const area = [...panes.values()][0]?.area();
  if (area) chartNode.style.setProperty(`--${name}`, `${area.x + share * area.w}px`);
}

function paneFor(key) {
  if (panes.has(key)) return panes.get(key);
  const pane = newPane();
  watchGestures(pane.host, {
    shareAt: ({ clientX }) =>
      (clientX - pane.host.getBoundingClientRect().left - pane.area().x) / pane.area().w,
    point: (cursor) => change({ cursor }),
    select(from, to) {
      place("select-from", from);
      place("select-to", to);
    },
    stretch: (from, to) => change({ moved: state.model.fit(timeAt(from), timeAt(to)) }),
    settle() {
      if (!state.moved) return;
      state.model.range = state.moved;
      state.model.onZoom(state.moved);
      change({ moved: null });
    },
  });
  panes.set(key, pane);
  return pane;
}

function draw() {
  const { pens, end, version } = state.model;
  const groups = groupsOf(pens);
  const heightOf = ([{ tag }]) => (isDiscrete(tag) ? `bits${tag.bits}` : groups.size < 2 && "tall");
  chartNode.classList.toggle("pointed", state.cursor !== null);
  render(chartNode, [
    h("div.pen.heading", h("span.extremes", `${t("least")} … ${t("greatest")}`),
      h("span", { id: "cursor" }, state.cursor === null ? t("now") : moment(timeAt(state.cursor)))),
    [...groups].map(([key, group]) =>
      h("div", group.map(legend), h("div.pane", { class: heightOf(group) }, paneFor(key).host))),
  ]);
  for (const [key, pane] of panes) {
    if (!groups.has(key)) {
      pane.destroy();
      panes.delete(key);
    } else if (chartNode.isConnected) {
      pane.draw(groups.get(key), shownRange(), end, version);
    }
  }
  place("cursor", state.cursor ?? 0);
}

function change(changes) {
  Object.assign(state, changes);
  draw();
}

// A touch elsewhere takes a finger's cursor away.
addEventListener("pointerdown", ({ target }) => {
  if (state.cursor !== null && !target.closest(".pane")) change({ cursor: null });
});

// The model is {pens, range, end, version, fit(from, to), onZoom(range)}; the points stop at `end`.
export const showChart = (model) => change({ model });
