// A range of the history as a table for a spreadsheet.

import { ask, reasonOf } from "./api.js";
import { h } from "./dom.js";
import { iso } from "./history.js";
import { hasDecimalComma, t } from "./language.js";

const KEEP_FILE_MS = 60000;
const STEPS = [
  ["", t("automatic")],
  ["1s", t("{n} s", { n: 1 })], ["10s", t("{n} s", { n: 10 })], ["1m", t("{n} min", { n: 1 })],
  ["5m", t("{n} min", { n: 5 })], ["15m", t("{n} min", { n: 15 })], ["30m", t("{n} min", { n: 30 })],
  ["1h", t("{n} h", { n: 1 })], ["1d", t("{n} d", { n: 1 })],
];
const METHODS = [["mean", t("mean")], ["last", t("last")], ["min", t("least")], ["max", t("greatest")]];
const SCOPES = [["shown", t("those on the chart")], ["all", t("all recorded")]];

const state = { scope: "shown", step: "", method: "mean", isBusy: false, fault: "" };

// Fetched, and not just linked to, so that a refusal can be shown here.
async function save(names, { from, to }) {
  const response = await ask("table.csv", {
    tag: state.scope === "shown" && names, from: iso(from), to: iso(to), step: state.step,
    method: state.method, zone: Intl.DateTimeFormat().resolvedOptions().timeZone,
    semicolon: hasDecimalComma && 1,
  });
  const download =
    response.headers.get("Content-Disposition")?.match(/filename="?([^";]+)/)?.[1] ?? "mpsu-history.csv";
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_FILE_MS);
}

export function downloadForm(names, range, redraw) {
  const field = (label, name, options) =>
    h("label", label, h("select", { name, onchange: (event) => { state[name] = event.target.value; } },
      options.map(([value, text]) => h("option", { value, selected: value === state[name] }, text))));
  const onsubmit = async (event) => {
    event.preventDefault();
    Object.assign(state, { isBusy: true, fault: "" });
    redraw();
    const fault = await save(names, range).catch(reasonOf);
    Object.assign(state, { isBusy: false, fault });
    redraw();
  };
  return h("section.card.export", h("h2", t("This range for a spreadsheet")),
    h("form.fields", { id: "download", onsubmit },
      field(t("Tags"), "scope", SCOPES), field(t("Step"), "step", STEPS),
      field(t("Value in each step"), "method", METHODS),
      h("button.button", { disabled: state.isBusy }, state.isBusy ? t("Preparing…") : t("Download CSV"))),
    state.fault && h("p.alert.bad", { role: "alert" }, state.fault));
}
