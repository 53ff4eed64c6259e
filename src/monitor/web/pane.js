// One plot of a trend, drawn by dygraphs. It writes labels as HTML, so it is given no user's text.

import { clock, exact, minute, shortDay } from "./format.js";
import { locale } from "./language.js";

const RETRY_MS = 5000;

const library = { isMissing: false, askedAt: -Infinity };
const compact = new Intl.NumberFormat(locale, { notation: "compact", maximumSignificantDigits: 5 });
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

export const isDiscrete = (tag) => tag.type === "bit" || tag.bits > 1 || Boolean(tag.states);
// The mean of states is no state, so it is shown only where it is what was recorded.
export const showsStates = (tag) => isDiscrete(tag) && tag.record !== "mean";

// Gives "ready", "loading" or "missing", and calls back when that may have changed.
export function needDygraphs(onChange) {
  if (window.Dygraph) return "ready";
  if (performance.now() > library.askedAt + RETRY_MS) {
    library.askedAt = Infinity;
    const script = Object.assign(document.createElement("script"), { src: "dygraph.js" });
    script.onload = script.onerror = () => {
      script.remove();
      Object.assign(library, { isMissing: !window.Dygraph, askedAt: performance.now() });
      // Its legend sets a style attribute, which the page's policy forbids.
      if (window.Dygraph) Dygraph.PLUGINS = [Dygraph.Plugins.Axes, Dygraph.Plugins.Grid];
      onChange();
    };
    document.head.append(script);
  }
  return library.isMissing ? "missing" : "loading";
}

function timeLabel(date, granularity) {
  if (granularity < Dygraph.Granularity.MINUTELY) return clock(date);
  return date.getHours() + date.getMinutes() === 0 ? shortDay(date) : minute(date);
}

const cell = (tag, point) => (point && point.mean !== null
  ? [point.min, showsStates(tag) ? point.max : point.mean, point.max] : null);

// The series share their slices. The last row ends the last slice.
function rowsOf(pens, end) {
  const slices = pens.find(({ points }) => points.length > 0)?.points ?? [];
  return [
    ...slices.map(({ at }, i) => [new Date(at), ...pens.map(({ tag, points }) => cell(tag, points[i]))]),
    [new Date(end), ...pens.map(() => null)],
  ];
}

function underlay(canvas, area, graph, pens, end) {
  canvas.save();
  canvas.fillStyle = colour("bad-wash");
  for (const { points } of pens) {
    points.forEach(({ at, gap }, i) => {
      if (!gap) return;
      const [left, right] = [at, points[i + 1]?.at ?? end].map((time) => graph.toDomXCoord(time));
      canvas.fillRect(Math.floor(left), area.y, Math.ceil(right - left) + 1, area.h);
    });
  }
  canvas.setLineDash([6, 4]);
  canvas.lineWidth = 1;
  for (const { tag, number } of pens) {
    canvas.strokeStyle = colour(`pen${number}`);
    for (const limit of [tag.min, tag.max].filter(Number.isFinite)) {
      const y = Math.round(graph.toDomYCoord(limit)) + 0.5;
      canvas.stroke(new Path2D(`M${area.x} ${y}h${area.w}`));
    }
  }
  canvas.restore();
}

function valueAxis([{ tag }]) {
  const axis = {
    axisLabelWidth: 52, pixelsPerLabel: 24, valueRange: null, ticker: Dygraph.numericTicks,
    axisLabelFormatter: (value) => (Math.abs(value) < 1e6 ? exact(value) : compact.format(value)),
  };
  if (!isDiscrete(tag)) return axis;
  const ticks = Array.from({ length: 2 ** tag.bits }, (_, v) => ({ v, label: String(v) }));
  return { ...axis, valueRange: [-0.3, ticks.length - 0.7], ticker: () => ticks };
}

const optionsFor = (pens, end) => ({
  labels: ["time", ...pens.map(({ number }) => `pen${number}`)],
  colors: pens.map(({ number }) => colour(`pen${number}`)),
  customBars: true, stepPlot: true, strokeWidth: 1.6, fillAlpha: 0.2, highlightCircleSize: 0,
  interactionModel: {}, axisLabelFontSize: 11, xAxisHeight: 20, yRangePad: 8, rightGap: 2,
  gridLineColor: colour("faint"), axisLineColor: colour("faint"),
  axes: {
    x: { axisLabelFormatter: timeLabel, axisLabelWidth: 62, pixelsPerLabel: 62 },
    y: valueAxis(pens),
  },
  underlayCallback: (canvas, area, graph) => underlay(canvas, area, graph, pens, end),
});

// A pen is {tag, number, points}. The host must be on the page before the first draw.
export function newPane() {
  const host = document.createElement("div");
  let graph = null;
  let drawn = {};
  return {
    host,
    area: () => graph?.getArea(),
    // The version changes with anything that is drawn, but for the range.
    draw(pens, { from, to }, end, version) {
      const dateWindow = [from, to];
      // The window may have changed while another view was shown.
      graph?.resize();
      if (!graph) {
        graph = new Dygraph(host, rowsOf(pens, end), { ...optionsFor(pens, end), dateWindow });
      } else if (version !== drawn.version) {
        graph.updateOptions({ ...optionsFor(pens, end), dateWindow, file: rowsOf(pens, end) });
      } else if (from !== drawn.from || to !== drawn.to) {
        graph.updateOptions({ dateWindow });
      }
      drawn = { version, from, to };
    },
    destroy: () => graph?.destroy(),
  };
}
