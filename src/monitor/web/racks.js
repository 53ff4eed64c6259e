// The tree of racks and modules, and the live channels of whichever is chosen.

import { badge, h, link, note, stat, table } from "./dom.js";
import { NOTHING, address, count, duration, number, plural } from "./format.js";

const FULL_SCALE_VOLTS = 10.235;
const [GOOD, NOT_READ, SCAN_STOPPED] = [0, 1, 4];
const [MODULES_CHANGED, RESTART_FAILED, NOT_DISCOVERED] = [1, 2, 3];

export function toneOf(quality) {
  if (quality === GOOD) return "good";
  return quality === NOT_READ || quality === SCAN_STOPPED ? "warn" : "bad";
}

// A module that is read only on demand is not at fault for being old.
const moduleTone = (module) =>
  (!module.known || (module.scan === false && toneOf(module.quality) === "warn")
    ? "idle" : toneOf(module.quality));

function linkTrouble(rack) {
  if (rack.wrong_rack) {
    return "Wrong rack";
  }
  return rack.link_up ? "Not ready" : "Link down";
}

function rackTroubles(rack) {
  const trouble = (tone, brief, detail) =>
    ({ tone, brief, text: `${rack.name}: ${brief.toLowerCase()}.`, detail });
  if (rack.trouble !== null) {
    return [trouble("bad", linkTrouble(rack), rack.trouble)];
  }
  const failing = rack.modules.filter((module) => moduleTone(module) === "bad");
  return [
    rack.watchdog_tripped && trouble("bad", "Watchdog tripped",
      `The outputs were made safe${rack.watchdog_latched ? ", and writes are refused" : ""}. ` +
      "Acknowledge with mpsuctl ack."),
    rack.store_fault !== 0 && trouble("bad", "Store fault", rack.store_fault_text),
    rack.state === RESTART_FAILED && trouble("bad", "Restart failed"),
    failing.length > 0 && trouble("bad", `${plural(failing.length, "module")} bad`,
      failing.map((module) => `${module.name}: ${module.quality_text}`).join("; ")),
    rack.state === MODULES_CHANGED && trouble("warn", "Modules changed",
      "Check them, then acknowledge with mpsuctl ack."),
    rack.scan_stopped && trouble("warn", "Scan stopped", "Start it with mpsuctl resume."),
    // These two come and go too often for a banner, which moves the page.
    rack.tags_out_of_range > 0 &&
      { tone: "warn", brief: `${plural(rack.tags_out_of_range, "tag")} out of range` },
    rack.tags_bad > 0 && failing.length === 0 && !rack.scan_stopped &&
      { tone: "warn", brief: `${plural(rack.tags_bad, "tag")} without data` },
  ].filter(Boolean);
}

export function troublesOf(status) {
  const troubles = status.racks.flatMap(rackTroubles);
  if (status.recorder?.working === false) {
    troubles.push({
      tone: "warn", brief: "Recorder failing", text: "The recorder is failing.",
      detail: status.recorder.fault,
    });
  }
  return troubles;
}

function tree(status, chosenRack, chosenModule) {
  const entry = (kind, href, current, tone, name, aside) =>
    h(`a.${kind}`, { href, "aria-current": current && "true" },
      h("i.dot", { class: tone }), h("b", name), h("span", aside));
  return h("nav.tree.card", { "aria-label": "Racks and modules" }, status.racks.map((rack) => [
    entry("rack", link("racks", { rack: rack.name }), rack === chosenRack && !chosenModule,
      rack.trouble === null ? "good" : "bad", rack.name, `unit ${rack.unit_id}`),
    rack === chosenRack && rack.modules.map((module) =>
      entry("branch", link("racks", { rack: rack.name, module: module.name }),
        module === chosenModule, moduleTone(module), module.name,
        module.quality ? module.quality_text : "")),
  ]));
}

function lineCard(rack) {
  const abnormal = rack.tags_out_of_range + rack.tags_bad;
  return h("section.card.line",
    h("div.title", h("h2", rack.name),
      badge(rack.link_up ? "good" : "bad", rack.link_up ? "link up" : "link down"),
      h("span.aside", `unit ${rack.unit_id} · ${rack.port} · ${rack.baud} baud`)),
    h("div.stats",
      stat("scan cycle", rack.link_up && !rack.scan_stopped ? duration(rack.scan_cycle_ms) : NOTHING),
      stat("line use", `${Math.round(rack.line_use * 100)} %`),
      stat("exchanges", count(rack.exchanges)),
      stat("failed", count(rack.failed_exchanges), rack.failed_exchanges > 0 && "warn"),
      stat("writes waiting", rack.writes_waiting),
      rack.tags > 0 && stat("abnormal tags",
        abnormal > 0 ? h("a", { href: link("tags", { abnormal: 1 }) }, count(abnormal)) : 0,
        abnormal > 0 && "warn")));
}

const hint = (channel) =>
  `${channel.name}: ${channel.quality_text}${channel.assumed ? ", assumed" : ""}\n` +
  `${address(channel)} (${channel.reference ?? "unmapped"})`;

function lamp(channel) {
  const state = channel.last_value ? "on" : "off";
  return h("span.lamp", {
    class: `${state} ${channel.quality === GOOD ? "" : "old"} ${channel.assumed ? "assumed" : ""}`,
    title: hint(channel), "data-name": channel.name, role: "img",
    "aria-label": `${channel.channel}: ${channel.quality === GOOD ? state : channel.quality_text}`,
  }, channel.channel);
}

function meter(volts) {
  const reach = (volts ?? 0) / FULL_SCALE_VOLTS * 50;
  return h("svg.meter", { viewBox: "0 0 100 1", preserveAspectRatio: "none" },
    h("rect", { x: 50 + Math.min(reach, 0), width: Math.abs(reach), height: 1 }));
}

function readout(channel) {
  const isAnalog = channel.kind === "analog";
  return h("div.readout", {
    class: `${channel.quality === GOOD ? "" : "old"} ${channel.assumed ? "assumed" : ""}`,
    title: hint(channel), "data-name": channel.name,
  }, h("div", h("span", channel.name.split(".").at(-1)),
    h("b", reading(channel, 3), isAnalog && h("small", " V"))),
  isAnalog && meter(channel.last_value));
}

function whereabouts(channels) {
  const [first, last] = [channels[0], channels.at(-1)];
  if (!first.table) return "no address: give it one in a [module] section";
  const end = last.address + (last.kind === "analog" ? 1 : 0);
  return address(first) + (end > first.address ? `–${end}` : "");
}

const side = (channels) =>
  (channels[0].kind === "bit" ? h("div.lamps", channels.map(lamp))
    : h("div.readouts", { class: channels[0].kind }, channels.map(readout)));

// A lamp has no room to say that it is an output.
const caption = ([first], sides) =>
  sides.length > 1 && first.kind === "bit" && h("span.what", first.output ? "outputs" : "inputs");

function moduleCard(module, values) {
  const channels = values.filter((channel) => channel.module === module.name);
  const sides = [false, true]
    .map((output) => channels.filter((channel) => channel.output === output))
    .filter((found) => found.length > 0);
  const tone = moduleTone(module);
  const verb = module.scan === undefined ? "written" : "read";
  const remarks = [
    module.test !== 0 && `self-test: ${module.test_text}`,
    module.errors > 0 && plural(module.errors, "error"),
    module.rejected_readings > 0 && plural(module.rejected_readings, "rejected reading"),
    channels.some((channel) => channel.assumed) && "dashed: assumed",
    module.known && module.age_ms !== null && `${verb} ${duration(module.age_ms)} ago`,
  ];
  return h("section.card.module", { class: tone, "data-module": module.name },
    h("div.title", h("h3", module.name), h("span.what", module.description),
      module.known && badge(tone, tone === "idle" ? "on demand" : module.quality_text)),
    sides.map((found) => [caption(found, sides), side(found)]),
    h("p.where.foot", h("span", [...new Set(sides.map(whereabouts))].join(", ") || "not served"),
      h("span", remarks.filter(Boolean).join(" · "))));
}

const reading = (channel, decimals) =>
  (channel.kind === "analog" ? channel.last_value?.toFixed(decimals) ?? NOTHING
    : number(channel.last_value));

function channelTable(channels) {
  return table("channels", [
    ["Channel", "", (row) => row.name.slice(row.name.lastIndexOf(row.module))],
    ["Value", "number", (row) =>
      h("b", { class: row.quality !== GOOD && "old" }, `${reading(row, 5)} ${row.unit}`)],
    ["Quality", "", (row) => badge(toneOf(row.quality), row.quality_text)],
    ["Age", "number wide", (row) => (row.assumed ? "assumed" : duration(row.age_ms))],
    ["Address", "wide", address],
    ["1-based", "number", (row) => row.reference ?? NOTHING],
  ], channels);
}

function chosen({ status, parameters }) {
  const rack = status.racks.find(({ name }) => name === parameters.rack) ?? status.racks[0];
  return [rack, rack.modules.find(({ name }) => name === parameters.module)];
}

function alerts(status) {
  return h("div.alerts", troublesOf(status).filter(({ text }) => text)
    .map(({ tone, text, detail }) => h("p.alert", { class: tone }, h("b", text), " ", detail)));
}

export const racksView = {
  title: "Racks",
  async load(context) {
    const [rack] = chosen(context);
    if (rack.state === NOT_DISCOVERED || rack.modules.length === 0) return [];
    return (await context.api("values", { rack: rack.name })).values;
  },
  draw(values, context) {
    const [rack, module] = chosen(context);
    return [
      tree(context.status, rack, module),
      h("div.content", alerts(context.status), lineCard(rack),
        rack.modules.length === 0 && note("No modules are known yet."),
        h("div.modules", (module ? [module] : rack.modules).map((one) => moduleCard(one, values))),
        module && channelTable(values.filter((channel) => channel.module === module.name))),
    ];
  },
};
