// The Trends view. Its tags and its range are in the address, so it can be bookmarked.

import { collectedChannels } from "./api.js";
import { chartNode, showChart } from "./chart.js";
import { withScan } from "./codes.js";
import { h, link, note } from "./dom.js";
import { downloadForm } from "./download.js";
import { historyFor } from "./history.js";
import { t } from "./language.js";
import { needDygraphs } from "./pane.js";
import { fit, rangeOf, rangeParameters, rangeTools } from "./range.js";
import { recorderIsOff } from "./tables.js";
import { searchBox } from "./tags.js";

const MOST_TAGS = 8;
const TAGS_LISTED = 100;
const LIST_PERIOD_MS = 5000;

const dark = matchMedia("(prefers-color-scheme: dark)");

const goneTag = (name, unit = "", description = "") =>
  ({ name, unit, description, decimals: 3, isGone: true });

// A tag that has left the configuration still has its history.
async function describe({ api, status }, name) {
  const gone = goneTag(name);
  try {
    const { values } = await api("values", { name });
    const channel = values.find((one) => one.name === name && "slot" in one);
    return channel ? { ...channel, description: "" }
      : withScan(values.filter(({ source }) => source), status)[0] ?? gone;
  } catch (error) {
    if (!error.isRefusal) throw error;
    return gone;
  }
}

// The recorded tags, and then the channels that were collected from devices.
async function listRecorded({ api, status, parameters: { search = "" } }) {
  const { tags, total } = await api("tags", { recorded: 1, search, limit: TAGS_LISTED }, LIST_PERIOD_MS);
  const channels = (await collectedChannels(status))
    .filter((name) => name.toLowerCase().includes(search.toLowerCase()) && !tags.some((tag) => tag.name === name));
  const listed = channels.slice(0, TAGS_LISTED).map((name) => ({ name, description: t("collected from the device") }));
  return { tags: [...tags, ...listed], total: total + channels.length };
}

function picker({ tags, total }, chosen, context) {
  const isFull = chosen.length >= MOST_TAGS;
  const entry = ({ name, description }) => {
    const isChosen = chosen.includes(name);
    const tag = isChosen ? chosen.filter((other) => other !== name) : [...chosen, name];
    return h("a.pick", {
      href: (isChosen || !isFull) && link("trends", { ...context.parameters, tag }),
      title: `${name}\n${description}`, "aria-current": isChosen && "true",
    }, h("b", name, h("small", description)));
  };
  return h("div.side.card.picker", searchBox(context),
    h("nav.tree", { "aria-label": t("Recorded tags") }, tags.map(entry),
      total > tags.length && h("p.where", t("and {n} more", { n: total - tags.length }))),
    isFull && h("p.where", t("A trend holds up to {n} tags.", { n: MOST_TAGS })));
}

const hasValues = ({ points }) => points.some(({ mean }) => mean !== null);

// Values in another unit get a pen of their own, to which today's limits and states do not apply.
function pensOf(tag, { series = [], fault } = {}) {
  const own = tag.isGone ? series.at(-1) : series.find(({ unit }) => unit === tag.unit);
  return [
    { tag: { ...tag, unit: own?.unit ?? tag.unit }, points: own?.points ?? [], fault },
    ...series.filter((other) => other !== own && hasValues(other)).map(({ unit, points }) =>
      ({ tag: goneTag(tag.name, unit, t("in an earlier unit")), points })),
  ];
}

function plot(tags, range, now, linkTo, redraw) {
  const library = needDygraphs(redraw);
  if (library !== "ready") {
    return note(library === "loading" ? t("Loading…")
      : t("Charts need the package libjs-dygraphs. Install it on the gateway: apt install libjs-dygraphs"));
  }
  const names = tags.map(({ name }) => name);
  const key = JSON.stringify([names, range.key]);
  const points = Math.min(1000, Math.max(300, chartNode.clientWidth || innerWidth));
  const loaded = historyFor({ key, names, range, now, points }, redraw);
  const isCurrent = loaded?.key === key;
  const pens = tags.flatMap((tag, number) => pensOf(tag, loaded?.answers.get(tag.name)).map((pen) => ({
    ...pen, number,
    without: tags.length > 1 && linkTo({ tag: names.filter((name) => name !== tag.name) }),
  })));
  // The chart can be drawn only once this view has put its node on the page.
  queueMicrotask(() => showChart({
    pens, range: isCurrent ? loaded.range : range, end: loaded?.to ?? now,
    version: JSON.stringify([key, loaded?.serial, dark.matches, tags.map(({ min, max, unit }) => [min, max, unit])]),
    fit: (from, to) => fit(from, to, now),
    onZoom: (zoomed) => { location.hash = linkTo(rangeParameters(zoomed)); },
  }));
  const isEmpty = pens.every((pen) => !pen.fault && !hasValues(pen));
  return [
    h("div", { "aria-busy": !isCurrent && "true" }, chartNode),
    isCurrent && isEmpty && h("p.alert.warn", t("No value has been recorded in this time.")),
    h("p.where", t("Dashed: a limit. Shaded: bad data, or not recorded."), " ",
      h("span.mouse", t("Drag to zoom in, double-click to zoom out, and drag with Shift to move.")),
      h("span.touch", t("Touch for the values. Zoom and move with two fingers."))),
  ];
}

export const trendsView = {
  title: t("Trends"),
  async load({ api, status, parameters }) {
    if (!status.recorder) return null;
    const list = await listRecorded({ api, status, parameters });
    const chosen = [...new Set(parameters.tag)].slice(0, MOST_TAGS);
    const names = chosen.length ? chosen : list.tags.slice(0, 1).map(({ name }) => name);
    return { list, chosen, tags: await Promise.all(names.map((name) => describe({ api, status }, name))) };
  },
  draw(data, context) {
    if (!data) return recorderIsOff();
    const { parameters, status, redraw } = context;
    const { list, chosen, tags } = data;
    if (tags.length === 0 && !parameters.search) {
      return note(t("No tag is recorded. Set record = mean, last or change in a [tag] section."));
    }
    const now = Date.parse(status.time);
    const range = rangeOf(parameters, now);
    const linkTo = (changes) => link("trends", { ...parameters, ...changes });
    return [
      picker(list, chosen, context),
      tags.length === 0 ? note(t("No recorded tag matches.")) : h("div.content",
        h("section.card.trend", rangeTools(range, now, linkTo, redraw),
          h("div", { id: "plot" }, plot(tags, range, now, linkTo, redraw))),
        downloadForm(tags.map(({ name }) => name), range, redraw)),
    ];
  },
};
