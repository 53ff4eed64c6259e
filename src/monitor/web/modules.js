// A module's channels: first by their tags, and then as the rack gives them.

import { GOOD, address, moduleText, qualityText, selfTestText, toneOf } from "./codes.js";
import { badge, h, table } from "./dom.js";
import { NOTHING, duration, fixed } from "./format.js";
import { t } from "./language.js";
import { alarmText, tagLink, tagValue } from "./tags.js";
import { alarmCount, moduleTone } from "./troubles.js";

const FULL_SCALE_VOLTS = 10.235;

const label = (channel) => channel.name.split(".").at(-1);
const hasTags = (channel) => channel.tags.length > 0;
const marks = (row) => `${row.quality === GOOD ? "" : "old"} ${row.assumed ? "assumed" : ""}`;

const hint = (channel) => [
  `${channel.name}: ${qualityText(channel)}${channel.assumed ? `, ${t("assumed")}` : ""}`,
  `${address(channel)} (${channel.reference ?? t("unmapped")})`,
  ...channel.tags.map((tag) => tag.name),
].join("\n");

const raw = (channel, decimals) => (channel.kind === "analog"
  ? [fixed(channel.last_value, decimals), h("small", ` ${t("V")}`)] : fixed(channel.last_value, 0));

function lamp(channel) {
  const state = channel.last_value ? t("on") : t("off");
  const alarm = channel.tags.some((tag) => tag.alarm) ? "alarm" : "";
  return h("span.lamp", {
    class: `${channel.last_value ? "on" : "off"} ${marks(channel)} ${alarm}`,
    title: hint(channel), "data-name": channel.name, role: "img",
    "aria-label": `${channel.channel}: ${channel.quality === GOOD ? state : qualityText(channel)}`,
  }, channel.channel);
}

function meter(volts) {
  const reach = (volts ?? 0) / FULL_SCALE_VOLTS * 50;
  return h("svg.meter", { viewBox: "0 0 100 1", preserveAspectRatio: "none" },
    h("rect", { x: 50 + Math.min(reach, 0), width: Math.abs(reach), height: 1 }));
}

const readout = (channel) =>
  h("div.readout", { class: marks(channel), title: hint(channel), "data-name": channel.name },
    h("div", h("span", label(channel)), h("b", raw(channel, 3))),
    channel.kind === "analog" && meter(channel.last_value));

export const tagRow = (tag, number, aside) =>
  h("div.tag", { class: `${marks(tag)} ${tag.alarm ? "alarm" : ""}`, "data-tag": tag.name },
    h("span.channel", number), tagLink(tag), h("span.value", tagValue(tag)),
    h("span.about", h("small", { title: tag.description || null }, tag.description),
      (tag.alarm || tag.quality !== GOOD) && h("em", alarmText(tag)), aside));

// A tag of several bits is listed by each of its channels, and shown once.
function bitTags(channels) {
  const covered = new Map();
  for (const channel of channels) {
    for (const tag of channel.tags) {
      covered.set(tag.name, [...covered.get(tag.name) ?? [tag], channel.channel]);
    }
  }
  const rows = [...covered.values()].map(([tag, first, ...rest]) =>
    tagRow(tag, rest.length ? `${first}–${rest.at(-1)}` : first));
  return h("div.named.bits", rows);
}

const namedChannel = (channel) =>
  h("div", { class: marks(channel), title: hint(channel), "data-name": channel.name },
    channel.tags.map((tag, i) =>
      (i === 0 ? tagRow(tag, label(channel), h("b", raw(channel, 3))) : tagRow(tag))));

function side(channels) {
  const [{ kind }] = channels;
  if (kind === "bit") return [h("div.lamps", channels.map(lamp)), bitTags(channels)];
  return [
    h("div.named", channels.filter(hasTags).map(namedChannel)),
    h("div.readouts", { class: kind }, channels.filter((one) => !hasTags(one)).map(readout)),
  ];
}

function whereabouts(channels) {
  const [first, last] = [channels[0], channels.at(-1)];
  if (!first.table) return t("no address: give it one in a [module] section");
  const end = last.address + (last.kind === "analog" ? 1 : 0);
  return address(first) + (end > first.address ? `–${end}` : "");
}

// A lamp has no room to say that it is an output.
const caption = ([first], sides) => sides.length > 1 && first.kind === "bit" &&
  h("span.what", first.output ? t("outputs") : t("inputs"));

function age(module) {
  const values = { time: duration(module.age_ms) };
  return module.scan === undefined ? t("written {time} ago", values) : t("read {time} ago", values);
}

// `moreHref` leads to the tags that did not fit.
export function moduleCard(module, channels, moreHref) {
  const sides = [false, true]
    .map((output) => channels.filter((channel) => channel.output === output))
    .filter((found) => found.length > 0);
  const tone = moduleTone(module);
  const remarks = [
    [...new Set(sides.map(whereabouts))].join(", ") || t("not served"),
    module.test !== 0 && t("self-test: {result}", { result: selfTestText(module) }),
    module.errors > 0 && t("{n} error|{n} errors", { n: module.errors }),
    module.rejected_readings > 0 &&
      t("{n} rejected reading|{n} rejected readings", { n: module.rejected_readings }),
    channels.some((channel) => channel.assumed) && t("dashed: assumed"),
  ];
  return h("section.card.module", { class: tone, "data-module": module.name },
    h("div.title", h("h3", module.name), h("span.what", moduleText(module)),
      module.alarms > 0 && badge("alarm", alarmCount(module.alarms)),
      module.known && (tone !== "good" || module.alarms === 0) &&
        badge(tone, qualityText(module))),
    sides.map((found) => [caption(found, sides), side(found)]),
    channels.some((channel) => channel.tag_count > channel.tags.length) &&
      h("a.where", { href: moreHref }, t("These channels have more tags…")),
    h("p.where.foot", h("span", remarks.filter(Boolean).join(" · ")),
      h("span", module.known && module.age_ms !== null && age(module))));
}

export const channelTable = (channels) => table("channels", [
  [t("Channel"), "name", (row) =>
    [`${row.module}.${label(row)}`, h("small", row.tags.map(({ name }) => name).join(", "))]],
  [t("Value"), "number", (row) => h("b", { class: row.quality !== GOOD && "old" }, raw(row, 5))],
  [t("Quality"), "", (row) => badge(toneOf(row), qualityText(row))],
  [t("Age"), "number wide", (row) => (row.assumed ? t("assumed") : duration(row.age_ms))],
  [t("Address"), "wide", address],
  [t("1-based"), "number reference", (row) => row.reference ?? NOTHING],
], channels);
