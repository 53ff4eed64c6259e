// Views describe what should be on the page, and render() changes only what differs, so that
// focus, selection and scrolling survive each update. Text only ever goes in as textContent.

import { t } from "./language.js";

const PAGE_SIZE = 100;
const SVG = "http://www.w3.org/2000/svg";

// h("td.number", {title: "..."}, "12"). Attributes are optional; empty children are left out.
// A child may also be a real node, whose inside is then left to its owner.
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const hasAttributes = rest[0]?.constructor === Object && !("tag" in rest[0]);
  const attributes = hasAttributes ? { ...rest.shift() } : {};
  attributes.class = [...classes, attributes.class].filter(Boolean).join(" ") || null;
  return { tag, attributes, children: rest };
}

function create(wanted, parent) {
  if (!wanted.tag) return document.createTextNode("");
  const isSvg = wanted.tag === "svg" || parent.namespaceURI === SVG;
  return isSvg ? document.createElementNS(SVG, wanted.tag) : document.createElement(wanted.tag);
}

function update(node, wanted) {
  if (!wanted.tag) {
    if (node.textContent !== String(wanted)) node.textContent = wanted;
    return;
  }
  for (const name of Object.keys({ ...node.shown, ...wanted.attributes })) {
    const value = wanted.attributes[name] ?? null;
    if (name.startsWith("on")) node[name] = value;
    else if (value === null || value === false) node.removeAttribute(name);
    else if (node.getAttribute(name) !== String(value)) node.setAttribute(name, value);
  }
  // Once somebody has typed in a field, its attribute no longer shows.
  if (wanted.tag === "input" && node !== document.activeElement && node.value !== wanted.attributes.value) {
    node.value = wanted.attributes.value;
  }
  node.shown = wanted.attributes;
  render(node, wanted.children);
}

const suits = (node, wanted) => (wanted instanceof Node ? node === wanted
  : node && node.localName === wanted.tag && (!wanted.tag || "shown" in node));

export function render(parent, children) {
  const list = [children].flat(Infinity).filter((child) => child || child === 0);
  list.forEach((wanted, index) => {
    let node = parent.childNodes[index];
    if (!suits(node, wanted)) {
      const fresh = wanted instanceof Node ? wanted : create(wanted, parent);
      if (node) node.replaceWith(fresh);
      else parent.append(fresh);
      node = fresh;
    }
    if (node !== wanted) update(node, wanted);
  });
  while (parent.childNodes.length > list.length) parent.lastChild.remove();
}

// An array repeats its parameter, and what is empty is left out.
export const query = (parameters) => String(new URLSearchParams(Object.entries(parameters)
  .flatMap(([name, values]) => [values].flat().filter(Boolean).map((value) => [name, value]))));

export const link = (view, parameters = {}) => `#${view}?${query(parameters)}`.replace(/\?$/, "");

// A long name may be broken after its underscores.
export const breakable = (name) =>
  name.match(/[^_]+_*|_+/g).map((part, i) => [i > 0 && h("wbr"), part]);

export const badge = (tone, text) => h("span.badge", { class: tone }, text);
export const note = (...text) => h("p.note", text);
export const stat = (label, value, tone) =>
  h("div.stat", h("b", { class: tone }, value), h("span", label));

// Each column is [heading, classes, row => cell].
export function table(kind, columns, rows) {
  const cells = (row) =>
    columns.map(([, classes, cell]) =>
      h("td", { class: classes }, cell(row)));
  return h("div.card", h("table", { class: kind },
    h("thead", h("tr", columns.map(([heading, classes]) => h("th", { class: classes }, heading)))),
    h("tbody", rows.map((row) => h("tr", cells(row))))));
}

// Each choice is [text, href, whether it is the current one].
export const choices = (list) =>
  h("div.choices", list.filter(Boolean).map(([text, href, current]) =>
    h("a", { href, "aria-current": current && "true" }, text)));

// A page beyond the end, as when the list has shrunk, stands for the last.
const pageOf = (parameters, total = Infinity) => Math.max(0,
  Math.min(999, Math.ceil(total / PAGE_SIZE) - 1, parseInt(parameters.page, 10) || 0));

// `ask` takes {limit, offset}, and gives an answer with a total.
export async function loadPage(parameters, ask) {
  for (let page = pageOf(parameters); ;) {
    const answer = await ask({ limit: PAGE_SIZE, offset: page * PAGE_SIZE });
    if (pageOf(parameters, answer.total) >= page) return { ...answer, page };
    page = pageOf(parameters, answer.total);
  }
}

// The summary stands alone where one page holds everything.
export function pager(view, parameters, { page, total }, summary) {
  const to = (text, other) => [text, link(view, { ...parameters, page: other })];
  const [first, last] = [page * PAGE_SIZE + 1, Math.min(total, (page + 1) * PAGE_SIZE)];
  if (page === 0 && last === total) return h("span.aside", summary);
  return [
    h("span.aside", t("{first}–{last} of {total}", { first, last, total })),
    choices([page > 0 && to(t("Previous"), page - 1), last < total && to(t("Next"), page + 1)]),
  ];
}
