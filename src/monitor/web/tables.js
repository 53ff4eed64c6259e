// Events, masters with their listeners, and the map.

import { areAllRacks, deviceHeading, driverText, eventText, moduleText } from "./codes.js";
import { badge, choices, h, link, note, stat, table } from "./dom.js";
import { count, day, duration, moment } from "./format.js";
import { hasDecimalComma, t } from "./language.js";
import { certificateText, certificateTone } from "./troubles.js";

const EVENTS_SHOWN = 200;
const EVENTS_PERIOD_MS = 2000;

export const recorderIsOff = () =>
  note(t("The recorder is off. It needs state_dir in [gateway], and must not be disabled in [recorder]."));

const eventTones = new Map([
  ["link_down", "bad"], ["watchdog", "bad"], ["link_up", "good"], ["limit", "warn"],
  ["signal", "warn"], ["module", "warn"], ["recorder", "warn"],
]);

const eventColumns = (status) => [
  [t("Time"), "time quiet", (event) => moment(event.time)],
  [t("Kind"), "state", (event) => badge(eventTones.get(event.kind) ?? "idle", eventText(event, status))],
  [t("Subject"), "subject", (event) => event.subject],
  [t("What happened"), "text", (event) => event.text],
  [t("Who"), "who quiet", (event) => event.who],
];

export const eventsView = {
  title: t("Events"),
  load: ({ api, status, parameters }) =>
    status.recorder && api("events", { limit: EVENTS_SHOWN, kind: parameters.kind }, EVENTS_PERIOD_MS),
  draw(data, { parameters, status }) {
    if (!data) return recorderIsOff();
    const only = (text, kind) => [text, link("events", { kind }), parameters.kind === kind];
    return [
      h("div.tools",
        choices([only(t("All")), only(t("Limits"), "limit"), only(t("Signals"), "signal"),
          only(t("Link down"), "link_down"), only(t("Outputs"), "output"),
          only(t("Commands"), "command"), !areAllRacks(status) && only(t("Messages"), "message")]),
        h("span.aside", t("newest first, up to {n}", { n: EVENTS_SHOWN }))),
      data.events.length ? table("log", eventColumns(status), [...data.events].reverse())
        : note(t("No such event has been recorded yet.")),
    ];
  },
};

// The name of a master with a certificate includes its subject.
const credentials = ({ role, expires }) => expires && [
  h("small", role === null ? t("no role") : t("role: {role}", { role })),
  h("small", t("certificate until {date}", { date: day(expires) })),
];

const masterColumns = [
  [t("Master"), "name", (master) => [h("span", master.name), h("small", master.listener), credentials(master)]],
  [t("Access"), "", (master) => (!master.connected ? badge("bad", t("port not open"))
    : [badge("idle", master.may_write ? t("read, write") : t("read only")), " ",
      master.priority && badge("idle", t("priority"))])],
  [t("Connected"), "number wide", (master) => duration(master.connected_ms)],
  [t("Idle"), "number wide", (master) => duration(master.idle_ms)],
  [t("Requests"), "number", (master) => count(master.requests)],
  [t("Exceptions"), "number wide", (master) => count(master.exceptions)],
];

const listenerColumns = [
  [t("Listener"), "name", ({ name, address, protocol, framing, trouble }) => [
    h("span", name),
    h("small", [address, protocol.toUpperCase(), framing?.toUpperCase()].filter(Boolean).join(" · ")),
    trouble && h("small", trouble),
  ]],
  [t("State"), "number", ({ listening }) =>
    (listening ? badge("good", t("listening")) : badge("bad", t("Not listening").toLowerCase()))],
];

const certificateColumns = [
  [t("Certificate"), "name", (row) => [h("span", row.subject), h("small", `${row.listener} · ${certificateText(row)}`)]],
  [t("Valid until"), "number", (row) => (row.warning ? badge(certificateTone(row), day(row.expires)) : day(row.expires))],
];

function listenerTables(listeners) {
  const certificates = listeners.flatMap(({ name, certificates: its }) =>
    its.map((certificate) => ({ ...certificate, listener: name })));
  return [
    table("listeners", listenerColumns, listeners),
    certificates.length > 0 && table("certificates", certificateColumns, certificates),
  ];
}

export const mastersView = {
  title: t("Masters"),
  load: ({ status }) => status.modbus,
  draw(modbus, { status }) {
    const tally = (label, value) => stat(label, count(value), value > 0 && "warn");
    const n = modbus.master_count - modbus.masters.length;
    const byName = [...modbus.masters].sort((a, b) => a.name.localeCompare(b.name));
    return [
      h("section.card", h("div.stats",
        stat(t("master|masters", { n: modbus.master_count }), count(modbus.master_count)),
        stat(t("requests"), count(modbus.requests)),
        tally(t("exception|exceptions", { n: modbus.exceptions }), modbus.exceptions),
        tally(t("bad frame|bad frames", { n: modbus.bad_frames }), modbus.bad_frames),
        tally(t("refused"), modbus.connections_refused),
        status.listeners.some(({ protocol }) => protocol === "tls") &&
          tally(t("refused by TLS"), modbus.handshakes_refused),
        tally(t("dropped"), modbus.connections_dropped))),
      byName.length ? table("peers", masterColumns, byName) : note(t("No master is connected.")),
      n > 0 && note(t("And {n} that have been less active.", { n })),
      listenerTables(status.listeners),
    ];
  },
};

const blockColumns = (status) => [
  [deviceHeading(status), "wide", (row) => row.rack.name],
  [t("Unit id"), "number", (row) => row.rack.unit_id],
  [t("Block"), "name", (row) => [h("span", row.name), h("small", moduleText(row))]],
  [t("Addresses"), "number", ({ base, size = 100 }) =>
    (base === null ? t("unmapped") : `${base}–${base + size - 1}`)],
];

// The form that the user's spreadsheet expects stands out.
function downloads(heading, text, filter, file) {
  const button = (caption, route, more, isUsual, download) =>
    h("a.button", {
      href: `api/v1/${route}?${new URLSearchParams({ ...filter, ...more })}`.replace(/\?$/, ""),
      class: !isUsual && "plain", download,
    }, caption);
  return h("section.card.downloads", h("h2", heading), h("p", text),
    button(t("Download CSV"), "map.csv", {}, !hasDecimalComma),
    button(t("CSV with semicolons"), "map.csv", { semicolon: 1 }, hasDecimalComma),
    button("JSON", "map", {}, false, file));
}

const ownBlocks = ({ name, blocks = [] }) =>
  blocks.map((block) => ({ ...block, name, description: driverText(block.description) }));

export const mapView = {
  title: t("Map"),
  load: ({ status }) => status.racks.flatMap((rack) =>
    [{ name: rack.name, description: t("status and commands"), base: 0 }, ...rack.modules, ...ownBlocks(rack)]
      .map((block) => ({ ...block, rack })).sort((a, b) => (a.base ?? 1e5) - (b.base ?? 1e5))),
  draw: (blocks, { status }) => [
    status.racks.some((rack) => rack.tags > 0) && downloads(t("The tags alone, for a SCADA"),
      t("A row for each tag that has an address, with its type, unit, range and limits."),
      { tags: 1 }, "mpsu-tags.json"),
    downloads(t("Every address in use"),
      t("Each row has the name, unit id, table, 0-based address, 1-based reference, type, access and unit."),
      {}, "mpsu-map.json"),
    table("blocks", blockColumns(status), blocks),
  ],
};
