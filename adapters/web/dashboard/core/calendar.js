// Times are the cell's: its clock and its zone, whatever this screen's own say.

import { locale, sentence, t } from "./language.js";

export const MINUTE = 60e3;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** @typedef {number | string} Time in milliseconds since 1970, or as the daemon writes it */

/** @param {Time} [time] */
export const ms = (time) => (typeof time === "number" ? time : Date.parse(time ?? ""));

/** @param {number} time */
export const iso = (time) => new Date(time).toISOString();

let reading = { cell: Date.now(), page: performance.now(), speed: 1 };

/** @param {{time: string, speed: number}} clock */
export function setClock({ time, speed }) {
  reading = { cell: ms(time), page: performance.now(), speed };
}

export const now = () => reading.cell + (performance.now() - reading.page) * reading.speed;

/** @param {string} timeZone */
function clockIn(timeZone) {
  const fields = /** @type {const} */ ({ year: "numeric", month: "numeric", day: "numeric", hour: "numeric", minute: "numeric", hourCycle: "h23" });
  try {
    return new Intl.DateTimeFormat("en-GB", { ...fields, timeZone });
  } catch {
    return new Intl.DateTimeFormat("en-GB", fields);
  }
}

// Intl is too slow to ask for each row of a long list, and no zone changes its offset within a quarter of an hour.
const QUARTER = 15 * MINUTE;
const MOST_REMEMBERED = 20_000;
let zone = { name: "UTC", clock: clockIn("UTC"), offsets: /** @type {Map<number, number>} */ (new Map()) };

/** @param {string} name */
export function setZone(name) {
  if (name !== zone.name) zone = { name, clock: clockIn(name), offsets: new Map() };
}

/**
 * offsetAt is how far the cell's clocks are ahead of UTC.
 * @param {number} time
 */
export function offsetAt(time) {
  const quarter = Math.floor(time / QUARTER) * QUARTER;
  let offset = zone.offsets.get(quarter);
  if (offset === undefined) {
    const part = Object.fromEntries(zone.clock.formatToParts(quarter).map(({ type, value }) => [type, Number(value)]));
    offset = Date.UTC(part.year, part.month - 1, part.day, part.hour, part.minute) - quarter;
    if (zone.offsets.size > MOST_REMEMBERED) zone.offsets.clear();
    zone.offsets.set(quarter, offset);
  }
  return offset;
}

/**
 * forInput gives the cell's date and time as a form's field takes them, and as Tandem reads them.
 * @param {Time} time
 */
export const forInput = (time) => iso(ms(time) + offsetAt(ms(time))).slice(0, 16);

/** @param {Time} time */
export const timeOfDay = (time) => forInput(time).slice(11);

/**
 * dateOf gives the cell's date, as in 2027-01-11.
 * @param {Time} time
 */
export const dateOf = (time) => forInput(time).slice(0, 10);

/**
 * @param {string} date
 * @param {number} days
 */
export const addDays = (date, days) => iso(ms(date) + days * DAY).slice(0, 10);

/** @param {string} date */
export const mondayOf = (date) => addDays(date, -((new Date(date).getUTCDay() + 6) % 7));

/** @type {Map<string, string>} */
const dayNames = new Map();

/**
 * dayName writes a date in the screen's language, with its year if that is another.
 * @param {string} date
 * @param {"weekday" | "day" | "year"} [upTo] how much of it to write
 */
export function dayName(date, upTo = date.slice(0, 4) === dateOf(now()).slice(0, 4) ? "day" : "year") {
  const key = `${locale()} ${upTo} ${date}`;
  const name = dayNames.get(key) ?? new Date(date).toLocaleDateString(locale(), {
    timeZone: "UTC", weekday: "short", ...(upTo !== "weekday" && { day: "numeric", month: "short" }), ...(upTo === "year" && { year: "numeric" }),
  }).replace(/^(\w+),/, "$1"); // English has a comma after the weekday only with a year
  dayNames.set(key, name);
  return name;
}

/**
 * dayRange writes two dates, each with its year if the years differ.
 * @param {string} first
 * @param {string} last
 */
export const dayRange = (first, last) => [first, last].map((date) => dayName(date, first.slice(0, 4) === last.slice(0, 4) ? undefined : "year")).join(" – ");

/** @param {Time} time */
export const dayAndTime = (time) => `${dayName(dateOf(time))} ${timeOfDay(time)}`;

/**
 * when is a time of day, with the day unless that is today. A weekday alone is always one to come.
 * @param {Time} [time]
 */
export function when(time) {
  if (!time) return "–";
  if (dateOf(time) === dateOf(now())) return timeOfDay(time);
  const ahead = ms(time) - now();
  return ahead > 0 && ahead < 5 * DAY ? `${dayName(dateOf(time), "weekday")} ${timeOfDay(time)}` : dayAndTime(time);
}

/**
 * atTime is `when` with its preposition, which German puts between the day and the time.
 * @param {Time} time
 */
export function atTime(time) {
  const clock = timeOfDay(time), day = when(time).slice(0, -clock.length).trim();
  return day ? t("at {day} {clock}", { day, clock }) : t("at {clock}", { clock });
}

/**
 * @param {{start: Time, end: Time}} span
 * @param {(time: Time) => string} [write]
 */
export const fromTo = ({ start, end }, write = when) => `${write(start)} – ${dateOf(start) === dateOf(end) ? timeOfDay(end) : write(end)}`;

/**
 * briefly makes a sentence of one of the daemon's messages, and takes today's date out of its times.
 * @param {string} message
 */
export function briefly(message) {
  const [weekday, day, month] = new Date(dateOf(now())).toUTCString().split(/,? /);
  return sentence(message.replace(new RegExp(`${weekday} ${Number(day)} ${month} (?=\\d\\d:\\d\\d)`, "g"), ""));
}

/**
 * spoken writes a length in its two largest units.
 * @param {number} length in milliseconds
 */
export function spoken(length) {
  /** @type {(count: number, per: number, large: Phrase, small: Phrase) => string} */
  const two = (count, per, large, small) => t(large, { n: Math.floor(count / per) }) + (count % per ? ` ${t(small, { n: count % per })}` : "");
  const minutes = Math.round(length / MINUTE);
  if (length < MINUTE) return t("{n} s", { n: length > 0 ? Math.max(1, Math.round(length / 1000)) : 0 });
  if (minutes < 60) return t("{n} min", { n: minutes });
  return length < 2 * DAY ? two(minutes, 60, "{n} h", "{n} min") : two(Math.round(length / HOUR), 24, "{n} d", "{n} h");
}

/** @param {number} length in seconds, as the daemon gives it */
export const seconds = (length) => spoken(length * 1000);

/**
 * exactly keeps the seconds of a length below an hour, for times that are to be checked or compared.
 * @param {number} length in seconds
 */
export function exactly(length) {
  const whole = Math.round(length);
  if (length < 60) return t("{n} s", { n: length });
  return whole >= 3600 || whole % 60 === 0 ? seconds(whole) : `${t("{n} min", { n: Math.floor(whole / 60) })} ${t("{n} s", { n: whole % 60 })}`;
}
