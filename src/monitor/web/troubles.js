// What is wrong beside the tags' alarms, and the verdict that sums up both.

import {
  MODULES_CHANGED, RESTARTING, RESTART_FAILED, hasChannels, qualityText, storeText, toneOf,
} from "./codes.js";
import { h, link } from "./dom.js";
import { day } from "./format.js";
import { t } from "./language.js";

export const alarmCount = (n) => t("{n} alarm|{n} alarms", { n });

export const moduleTone = (module) => (module.known ? toneOf(module) : "idle");

function linkTrouble(rack) {
  if (rack.wrong_rack) return [t("Wrong rack"), rack.trouble];
  if (!rack.link_up) return [t("Link down"), rack.trouble];
  if (hasChannels(rack)) return [t("Not ready"), rack.channels.length === 0 && t("Its channels are not known yet.")];
  return [t("Not ready"),
    rack.state === RESTARTING ? t("It is restarting.") : t("Its modules are not known yet.")];
}

// A channel that was deleted keeps its slot for good, and is then no lasting trouble.
const failingParts = (rack) => (hasChannels(rack)
  ? rack.channels.filter((channel) => channel.present && toneOf(channel) === "bad")
  : rack.modules.filter((module) => moduleTone(module) === "bad"));

function rackTroubles(rack) {
  const trouble = (tone, brief, detail) =>
    ({ tone, brief, rack, text: `${rack.name}: ${brief.toLowerCase()}.`, detail });
  const isServing = rack.trouble === null;
  const failing = isServing ? failingParts(rack) : [];
  const n = failing.length;
  const [someBad, changed] = hasChannels(rack)
    ? [t("{n} channel bad|{n} channels bad", { n }), t("Channels changed")]
    : [t("{n} module bad|{n} modules bad", { n }), t("Modules changed")];
  return [
    !isServing && trouble("bad", ...linkTrouble(rack)),
    rack.watchdog_tripped && trouble("bad", t("Watchdog tripped"), rack.watchdog_latched
      ? t("The outputs go to their safe values, and writes are refused. Acknowledge with mpsuctl ack.")
      : t("The outputs go to their safe values. Acknowledge with mpsuctl ack.")),
    rack.store_fault !== 0 && trouble("bad", t("Store fault"), storeText(rack)),
    rack.state === RESTART_FAILED && trouble("bad", t("Restart failed")),
    n > 0 && trouble("bad", someBad, failing.map((part) => `${part.name}: ${qualityText(part)}`).join("; ")),
    rack.state === MODULES_CHANGED && trouble("warn", changed, t("Check them, then acknowledge with mpsuctl ack.")),
    rack.scan_stopped && trouble("warn", t("Scan stopped"), t("Start it with mpsuctl resume.")),
  ].filter(Boolean);
}

export const certificateText = ({ item }) => ({
  certificate: t("the gateway's certificate"), client_ca: t("the masters' authority"),
  crl: t("revocation list"), master: t("a master's certificate"),
})[item];

// A list that is out of date still applies, so it shuts nobody out.
export const certificateTone = ({ item, left_ms: left }) => (left < 0 && item !== "crl" ? "bad" : "warn");

function expiryTrouble(listener, certificate) {
  const isPast = certificate.left_ms < 0;
  const values = { name: listener.name, what: certificateText(certificate), date: day(certificate.expires) };
  const past = certificate.item === "crl" ? t("Revocation list out of date") : t("Certificate expired");
  return {
    tone: certificateTone(certificate), brief: isPast ? past : t("Certificate expires soon"),
    text: isPast ? t("{name}: {what} expired on {date}.", values) : t("{name}: {what} expires on {date}.", values),
    detail: certificate.subject,
  };
}

const listenerTroubles = (listener) => [
  !listener.listening && {
    tone: "bad", brief: t("Not listening"), text: `${listener.name}: ${t("Not listening").toLowerCase()}.`,
    detail: listener.trouble,
  },
  ...listener.certificates.filter(({ warning }) => warning)
    .map((certificate) => expiryTrouble(listener, certificate)),
];

const worstFirst = (a, b) => (b.tone === "bad") - (a.tone === "bad");

function troublesOf(status) {
  const recorder = status.recorder?.working === false && {
    tone: "warn", brief: t("Recorder failing"), text: t("The recorder is failing."),
    detail: status.recorder.fault,
  };
  return [...status.racks.flatMap(rackTroubles), ...status.listeners.flatMap(listenerTroubles), recorder]
    .filter(Boolean).sort(worstFirst);
}

export function rackTone(rack) {
  const [worst] = rackTroubles(rack).sort(worstFirst);
  return worst?.tone ?? (rack.alarms + rack.tags_without_data > 0 ? "warn" : "good");
}

// The alarms are counted apart from the troubles, so that neither hides the other.
export function verdictOf(status) {
  const troubles = troublesOf(status);
  const [worst] = troubles;
  const unknown = status.tags_without_data;
  const parts = [
    worst && worst.brief + (troubles.length > 1 ? ` (+${troubles.length - 1})` : ""),
    status.alarms > 0 && alarmCount(status.alarms),
    !worst && unknown > 0 && t("{n} tag without data|{n} tags without data", { n: unknown }),
  ].filter(Boolean);
  return parts.length ? [worst?.tone ?? "warn", parts.join(" · ")] : ["good", t("All good")];
}

// Those of the given rack come first, and other racks' go without their details.
export function banners(status, rack, most = Infinity) {
  const troubles = troublesOf(status).sort((a, b) => (b.rack === rack) - (a.rack === rack));
  const n = troubles.length - most;
  return h("div.alerts",
    troubles.slice(0, most).map(({ tone, text, detail, rack: its }) =>
      h("p.alert", { class: tone }, h("b", text), " ", (!rack || !its || its === rack) && detail)),
    n > 0 && h("a.alert.bad", { href: link("alarms") },
      t("And {n} more trouble|And {n} more troubles", { n })));
}
