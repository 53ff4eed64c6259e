// How a tag is shown everywhere, and the list of all tags.

import { ABOVE, BELOW, GOOD, SIGNAL_FAULT, address, qualityText, toneOf, withScan } from "./codes.js";
import { badge, breakable, choices, h, link, loadPage, note, pager, table } from "./dom.js";
import { duration, exact, fixed, significant } from "./format.js";
import { t } from "./language.js";

// In characters, with the unit.
const SHORT_VALUE = 12;

const longTags = new Set();

export const searchBox = ({ parameters, amend }) =>
  h("input", {
    type: "search", placeholder: t("Find a tag"), "aria-label": t("Find a tag"), maxlength: 200,
    value: parameters.search ?? "",
    oninput: (event) => amend({ search: event.target.value, page: null }),
  });

export function alarmText(tag) {
  if (tag.status === BELOW) return t("below min");
  return tag.status === ABOVE ? t("above max") : qualityText(tag);
}

export function tagBadge(tag) {
  if (tag.alarm) return badge("alarm", alarmText(tag));
  return tag.assumed && tag.quality === GOOD ? badge("idle", t("assumed"))
    : badge(toneOf(tag), qualityText(tag));
}

export const valueText = (tag, value) =>
  tag.states?.[value] ?? (tag.type === "bit" ? [t("off"), t("on")][value] : null) ??
    ("decimals" in tag ? fixed(value, tag.decimals) : significant(value));

// A tag keeps the room that it has once needed, so that a changing value does not shake the page.
function isLong({ name, unit, states }, text) {
  if ([text, ...states ?? []].some((one) => `${one}${unit}`.length > SHORT_VALUE)) longTags.add(name);
  return longTags.has(name);
}

// Old data is struck through. What a faulty signal would scale to was never a value at all.
export function tagValue(tag) {
  const text = valueText(tag, tag.quality === SIGNAL_FAULT ? null : tag.last_value);
  const tone = tag.quality === GOOD ? tag.alarm && "warn" : "old";
  return [h(isLong(tag, text) ? "strong.long" : "strong", { class: tone }, text),
    tag.unit && h("small", ` ${tag.unit}`)];
}

export const tagLink = ({ name, recorded }) =>
  (recorded ? h("a", { href: link("trends", { tag: name }) }, breakable(name))
    : h("span", breakable(name)));

export const tagName = (tag) => [tagLink(tag), h("small", tag.description)];

export function tagSource({ rack, source }) {
  const channel = source.slice(rack.length + 1);
  return [h("a", { href: link("racks", { rack, module: channel.split(".")[0] }) }, breakable(rack)),
    h("small", channel)];
}

// The limits take the middle of the gauge, so that a value beyond them can be seen to be so.
function limits({ min, max, value }) {
  if (min === null && max === null) return null;
  if (min === null || max === null) return min === null ? `≤ ${exact(max)}` : `≥ ${exact(min)}`;
  const at = Math.max(2, Math.min(98, 12 + 76 * (value - min) / (max - min || 1)));
  return h("div.limits", h("span", exact(min)),
    h("svg.gauge", { viewBox: "0 0 100 12", preserveAspectRatio: "none" },
      h("rect.track", { y: 4, width: 100, height: 4 }),
      h("rect.range", { x: 12, y: 4, width: 76, height: 4 }),
      value !== null && h("rect.needle", { x: at - 1.5, width: 3, height: 12 })),
    h("span", exact(max)));
}

const columns = [
  [t("Tag"), "name", tagName],
  [t("Value"), "number value", tagValue],
  [t("State"), "state", tagBadge],
  [t("Limits"), "span", limits],
  [t("Age"), "number wide age", (tag) => duration(tag.age_ms)],
  [t("Source"), "wide quiet place", tagSource],
  [t("Address"), "wide quiet place", (tag) => [address(tag), tag.table && h("small", tag.type)]],
];

export const tagsView = {
  title: t("Tags"),
  load: ({ api, parameters }) => loadPage(parameters, (page) => api("tags", {
    search: parameters.search, abnormal: parameters.abnormal, rack: parameters.rack, ...page,
  })),
  draw({ page, total, tags }, context) {
    const { search, abnormal, rack } = context.parameters;
    if (context.status.racks.every((one) => one.tags === 0)) {
      return note(t("There are no tags. A [tag NAME] section gives a channel a name, a unit and limits."));
    }
    return [
      h("div.tools", searchBox(context),
        choices([[t("All"), link("tags", { search }), !abnormal && !rack],
          [t("Abnormal"), link("tags", { search, abnormal: 1 }), Boolean(abnormal)],
          rack && [rack, link("tags", { search, rack }), true]]),
        pager("tags", context.parameters, { page, total }, t("{n} tag|{n} tags", { n: total }))),
      tags.length ? table("tags", columns, withScan(tags, context.status)) : note(t("No tag matches.")),
    ];
  },
};
