// A trend's range of time: one that follows the present, or one between two moments.

import { choices, h } from "./dom.js";
import { iso } from "./history.js";
import { t } from "./language.js";

const [SECOND, MINUTE, HOUR, DAY] = [1e3, 60e3, 3600e3, 86400e3];
const [SHORTEST, LONGEST] = [10 * SECOND, 3660 * DAY];
const SPANS = new Map([
  ["5m", [5 * MINUTE, t("{n} min", { n: 5 })]], ["1h", [HOUR, t("{n} h", { n: 1 })]],
  ["8h", [8 * HOUR, t("{n} h", { n: 8 })]], ["24h", [DAY, t("{n} h", { n: 24 })]],
  ["7d", [7 * DAY, t("{n} d", { n: 7 })]], ["30d", [30 * DAY, t("{n} d", { n: 30 })]],
]);

// What has been typed and not yet applied, for the range that `key` names.
const draft = { key: "", typed: {}, isWrong: false };

const isRange = (from, to) => from >= 0 && from < to && to - from <= LONGEST;

// `now` is the gateway's, since a browser's clock may be wrong.
export function rangeOf(parameters, now) {
  const [from, to] = [parameters.from, parameters.to].map(Date.parse);
  if (isRange(from, to)) return { from, to, key: `${from} ${to}` };
  const span = SPANS.has(parameters.span) ? parameters.span : "5m";
  return { from: now - SPANS.get(span)[0], to: now, key: span, span };
}

// The nearest range of a sensible length that does not reach into the future.
export function fit(from, to, now) {
  const length = Math.min(LONGEST, Math.max(SHORTEST, to - from));
  const end = Math.max(length, Math.min(now, (from + to + length) / 2));
  return { from: end - length, to: end };
}

const toSecond = (time) => iso(Math.round(time / SECOND) * SECOND).replace(".000", "");
export const rangeParameters = ({ from, to }) => ({ span: null, from: toSecond(from), to: toSecond(to) });

const localText = (time) => iso(time - new Date(time).getTimezoneOffset() * MINUTE).slice(0, 16);

function dateForm(range, linkTo, redraw) {
  if (draft.key !== range.key) Object.assign(draft, { key: range.key, typed: {}, isWrong: false });
  const shown = { from: localText(range.from), to: localText(Math.ceil(range.to / MINUTE) * MINUTE) };
  const field = (label, name) => h("label", label, h("input", {
    type: "datetime-local", name, required: true, value: draft.typed[name] ?? shown[name],
    oninput: (event) => { draft.typed[name] = event.target.value; },
  }));
  const onsubmit = (event) => {
    event.preventDefault();
    const [from, to] = ["from", "to"].map((name) => Date.parse(event.target.elements[name].value));
    draft.isWrong = !isRange(from, to);
    if (!draft.isWrong) location.hash = linkTo(rangeParameters({ from, to }));
    redraw();
  };
  return h("form.fields", { id: "range", onsubmit }, field(t("From"), "from"), field(t("To"), "to"),
    h("button.button.plain", t("Show")),
    draft.isWrong && h("p.alert.bad", { role: "alert" },
      t("The range must end after it begins, and be ten years at most.")));
}

export function rangeTools(range, now, linkTo, redraw) {
  const length = range.to - range.from;
  const move = (sign, title, from, to) => h("a", {
    href: linkTo(rangeParameters(fit(range.from + from * length, range.from + to * length, now))),
    title, "aria-label": title,
  }, sign);
  return h("div.tools.ranges",
    choices([...SPANS].map(([span, [, text]]) =>
      [text, linkTo({ span, from: null, to: null }), span === range.span])),
    h("div.choices.moves", move("←", t("Earlier"), -0.5, 0.5), move("−", t("Zoom out"), -0.5, 1.5),
      move("+", t("Zoom in"), 0.25, 0.75), move("→", t("Later"), 0.5, 1.5)),
    dateForm(range, linkTo, redraw));
}
