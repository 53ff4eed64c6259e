// A device without modules: its figures, and its channels with their tags.

import { GOOD, address, driverText, qualityText, toneOf } from "./codes.js";
import { badge, h, link, note, stat, table } from "./dom.js";
import { NOTHING, duration, significant } from "./format.js";
import { t } from "./language.js";
import { tagRow } from "./modules.js";

export const figureStats = ({ figures }) => h("div.stats.figures", figures.map(({ text, value }) =>
  stat(driverText(text), significant(value))));

const ownStatus = ({ own_status: code, own_status_text: text }) =>
  code !== null && h("small", { class: code !== 0 && "warn" },
    code === 0 ? driverText(text) : `${driverText(text)} (${code})`);

const limits = ({ min, max }) =>
  (min === null && max === null ? null : `${significant(min)} … ${significant(max)}`);

const title = (row) => [
  h("span", row.channel),
  h("small", [
    row.period_ms !== null && (row.output ? t("an output") : t("an input")),
    row.period_ms !== null && t("every {time}", { time: duration(row.period_ms, 0) }),
    row.errors > 0 && t("{n} error|{n} errors", { n: row.errors }),
  ].filter(Boolean).join(" · ")),
];

const tags = (row, device) => [
  h("div.named", row.tags.map((tag) => tagRow(tag))),
  row.tag_count > row.tags.length &&
    h("a.where", { href: link("tags", { rack: device.name }) }, t("These channels have more tags…")),
];

const columns = (device) => [
  [t("Channel"), "name", title],
  [t("Value"), "number value", (row) => [
    h("strong", { class: row.quality !== GOOD && "old" }, significant(row.last_value)),
    h("small", duration(row.age_ms))]],
  [t("Quality, own status"), "state", (row) => [badge(toneOf(row), qualityText(row)), ownStatus(row)]],
  [t("Own limits"), "span", limits],
  [t("Address"), "quiet place", (row) =>
    (row.slot === null ? NOTHING : [address(row), h("small", t("slot {n}", { n: row.slot }))])],
  [t("Tags"), "its-tags", (row) => row.tags.length > 0 && tags(row, device)],
];

export const channelList = (device, values) => (values.length > 0
  ? table("own", columns(device), values) : note(t("No channels are known yet.")));
