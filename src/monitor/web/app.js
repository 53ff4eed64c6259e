// Polls the gateway, and shows the view that the address names. A view has load(context), which
// fetches its data, and draw(data, context).

import { alarmsView } from "./alarms.js";
import { api, forgetAnswers, reasonOf } from "./api.js";
import { h, link, note, render } from "./dom.js";
import { clock, count, duration } from "./format.js";
import { locale, t } from "./language.js";
import { racksView } from "./racks.js";
import { eventsView, mapView, mastersView } from "./tables.js";
import { tagsView } from "./tags.js";
import { trendsView } from "./trend.js";
import { verdictOf } from "./troubles.js";

const PERIOD_MS = 500;
const LOST_AFTER_MS = 3000;
const NAME = t("MPSU gateway");

const views = new Map(Object.entries({
  racks: racksView, alarms: alarmsView, tags: tagsView, trends: trendsView, events: eventsView,
  masters: mastersView, map: mapView,
}));
const element = (id) => document.getElementById(id);
const state = { round: 0, timer: 0, heardAt: null, fault: "" };

function route() {
  const [wanted, query] = location.hash.slice(1).split("?");
  const name = views.has(wanted) ? wanted : "racks";
  const given = new URLSearchParams(query);
  return { name, parameters: { ...Object.fromEntries(given), tag: given.getAll("tag") } };
}

function showVerdict(tone, text) {
  element("verdict").className = `verdict ${tone}`;
  render(element("verdict"), text);
  document.title = tone === "good" ? NAME : `${text} · ${NAME}`;
}

function drawFrame(current, status) {
  render(element("tabs"), [...views].map(([name, view]) =>
    h("a", { href: link(name), "aria-current": name === current && "page" }, view.titleFor?.(status) ?? view.title,
      view === alarmsView && status.alarms > 0 && h("b.tally", count(status.alarms)))));
  render(element("about"), t("mpsud {version} · up {uptime} · read-only · {time}",
    { version: status.version, uptime: duration(status.uptime_ms), time: clock(status.time) }));
  showVerdict(...verdictOf(status));
}

// Runs by the clock too, so that a request that hangs cannot leave old values looking live. In a
// hidden tab the browser slows our timers, so there silence proves nothing.
function showConnection() {
  const isLost = Boolean(state.fault) ||
    (!document.hidden && state.heardAt !== null && Date.now() - state.heardAt > LOST_AFTER_MS);
  document.body.classList.toggle("lost", isLost);
  element("lost").hidden = !isLost;
  if (isLost) {
    const since = state.heardAt &&
      t("Nothing below is live: it is from {time}.", { time: clock(state.heardAt) });
    render(element("lost"), [state.fault || t("No connection to the gateway."), " ", since]);
    showVerdict("bad", t("No connection"));
  }
}

// Gives the function that draws, so that a round that has been overtaken draws nothing.
async function loadView(view, context) {
  try {
    const data = await view.load(context);
    return () => view.draw(data, context);
  } catch (error) {
    if (!error.isRefusal) throw error;
    return () => note(reasonOf(error));
  }
}

async function refresh() {
  clearTimeout(state.timer);
  const round = ++state.round;
  const { name, parameters } = route();
  // For typing, which should not fill the browser's history.
  const amend = (changes) => location.replace(link(name, { ...route().parameters, ...changes }));
  try {
    const status = await api("status");
    const heardAt = Date.now();
    const draw = await loadView(views.get(name), { api, status, parameters, amend, redraw: refresh });
    if (round !== state.round) return;
    if (element("view").className !== name) element("view").replaceChildren();
    element("view").className = name;
    render(element("view"), draw());
    drawFrame(name, status);
    Object.assign(state, { heardAt, fault: "" });
  } catch (error) {
    if (round !== state.round) return;
    forgetAnswers();
    state.fault = reasonOf(error);
  }
  showConnection();
  state.timer = setTimeout(refresh, PERIOD_MS);
}

function startAfresh() {
  forgetAnswers();
  refresh();
}

document.documentElement.lang = locale.language;
element("tabs").setAttribute("aria-label", t("Views"));
render(element("name"), NAME);
showVerdict("", t("Connecting"));
addEventListener("hashchange", startAfresh);
document.addEventListener("visibilitychange", startAfresh);
setInterval(showConnection, PERIOD_MS);
refresh();
