// The present alarms, under the troubles that may be hiding others.

import { deviceHeading } from "./codes.js";
import { choices, h, link, loadPage, note, pager, table } from "./dom.js";
import { duration, exact, fixed, moment } from "./format.js";
import { t } from "./language.js";
import { tagBadge, tagName, tagSource, tagValue } from "./tags.js";
import { alarmCount, banners } from "./troubles.js";

const signalUnit = ({ signal }) => (signal.endsWith("mA") ? t("mA") : t("V"));

// For a faulty signal, what is at the terminals and what should be.
const value = (alarm) => (alarm.cause !== "signal_fault" ? tagValue(alarm)
  : [h("strong.warn", fixed(alarm.signal_level, 2)), h("small", ` ${signalUnit(alarm)}`)]);

function limit(alarm) {
  if (alarm.cause === "signal_fault") {
    const ends = alarm.signal.match(/^(.+?)-(.+?)(?:mA|V)$/).slice(1).map(Number);
    return `${ends.map(exact).join("–")} ${signalUnit(alarm)}`;
  }
  return `${alarm.cause === "below" ? "≥" : "≤"} ${exact(alarm.limit)} ${alarm.unit}`;
}

const since = ({ alarm_since: at }, now) =>
  at && [h("span", moment(at)), h("small", duration(Math.max(1e3, now - Date.parse(at)), 0))];

const columns = (status) => [
  [t("Tag"), "name", tagName],
  [t("What is wrong"), "state", tagBadge],
  [t("Value"), "number value", value],
  [t("Allowed"), "span", limit],
  [deviceHeading(status), "place", tagSource],
  [t("Since"), "time", (alarm) => since(alarm, Date.parse(status.time))],
];

function filter({ racks }, chosen) {
  const listed = racks.filter(({ name, alarms }) => alarms > 0 || name === chosen);
  return racks.length > 1 && listed.length > 0 && choices([[t("All"), link("alarms"), !chosen],
    ...listed.map(({ name, alarms }) =>
      [[name, h("b.tally", alarms)], link("alarms", { rack: name }), name === chosen])]);
}

export const alarmsView = {
  title: t("Alarms"),
  load: ({ api, parameters }) =>
    loadPage(parameters, (page) => api("alarms", { rack: parameters.rack, ...page })),
  draw({ page, total, alarms, tags_without_data: n }, { status, parameters }) {
    const isBlind = n > 0 || status.racks.some((rack) => rack.trouble !== null);
    return [
      banners(status),
      n > 0 && h("a.alert.warn", { href: link("tags", { abnormal: 1, rack: parameters.rack }) },
        t("{n} tag has no data, so its alarms are not known.|{n} tags have no data, so their alarms are not known.", { n })),
      h("div.tools", filter(status, parameters.rack),
        total > 0 && pager("alarms", parameters, { page, total }, alarmCount(total))),
      total > 0 ? table("alarms", columns(status), alarms)
        : note(isBlind ? t("No alarms are known, but not all data is coming in.")
          : t("There are no alarms.")),
    ];
  },
};
