// Numbers and times, as the page's language writes them.

import { locale, t } from "./language.js";

export const NOTHING = "–";

const isAbsent = (value) => value === null || value === undefined;
const formats = new Map();
const scientific = new Intl.NumberFormat(locale, { notation: "scientific", maximumSignificantDigits: 7 });

// Making a format costs far more than using it.
function withDecimals(least, most) {
  const key = `${least} ${most}`;
  if (!formats.has(key)) {
    formats.set(key, new Intl.NumberFormat(locale,
      { minimumFractionDigits: least, maximumFractionDigits: most, useGrouping: "min2" }));
  }
  return formats.get(key);
}

// Always that many decimals, and no minus on what rounds to zero.
export function fixed(value, decimals) {
  if (isAbsent(value)) return NOTHING;
  return withDecimals(decimals, decimals).format(Math.abs(value) < 0.5 / 10 ** decimals ? 0 : value);
}

// For a setting, such as a limit, which must lose none of its digits.
export const exact = (value) => (isAbsent(value) ? NOTHING : withDecimals(0, 9).format(value + 0));

// For a float32 of unknown size: its seven digits, and an exponent at the extremes.
export function significant(value) {
  if (isAbsent(value)) return NOTHING;
  const size = Math.abs(value);
  if (size >= 1e12 || (size > 0 && size < 1e-4)) return scientific.format(value);
  return exact(Number.isInteger(value) ? value : Number(value.toPrecision(7)));
}

export const count = (value) => fixed(value, 0);

export function duration(ms, decimals = 1) {
  if (isAbsent(ms)) return NOTHING;
  if (ms < 1e3) return t("{n} ms", { n: count(ms) });
  if (ms < 120e3) return t("{n} s", { n: fixed(ms / 1e3, ms < 10e3 ? decimals : 0) });
  if (ms < 7200e3) return t("{n} min", { n: count(ms / 60e3) });
  return ms < 172800e3 ? t("{n} h", { n: count(ms / 3600e3) })
    : t("{n} d", { n: count(ms / 86400e3) });
}

function timeFormat(parts) {
  const format = new Intl.DateTimeFormat(locale, { hourCycle: "h23", ...parts });
  return (time) => format.format(new Date(time));
}

// These are in the browser's time zone.
export const minute = timeFormat({ hour: "2-digit", minute: "2-digit" });
export const clock = timeFormat({ hour: "2-digit", minute: "2-digit", second: "2-digit" });
export const shortDay = timeFormat({ day: "numeric", month: "short" });
export const day = timeFormat({ day: "2-digit", month: "2-digit", year: "numeric" });
export const moment = (time) => `${day(time)} ${clock(time)}`;
