// Times are the cell's: its clock and its zone, whatever this screen's own say.

export const MINUTE = 60e3;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

let format = formatIn("UTC");
let reading = { cell: Date.now(), page: performance.now(), speed: 1 };

function formatIn(timeZone) {
  const fields = { year: "numeric", month: "2-digit", day: "2-digit", hour: "2-digit", minute: "2-digit", second: "2-digit", hourCycle: "h23" };
  try {
    return new Intl.DateTimeFormat("en-GB", { ...fields, timeZone });
  } catch {
    return new Intl.DateTimeFormat("en-GB", fields);
  }
}

export function setZone(zone) {
  if (format.resolvedOptions().timeZone !== zone) format = formatIn(zone);
}

export function setClock(time, speed) {
  reading = { cell: Date.parse(time), page: performance.now(), speed };
}

export const now = () => reading.cell + (performance.now() - reading.page) * reading.speed;

// wall is a Date whose UTC fields read as the cell's wall clock.
export function wall(time) {
  const part = Object.fromEntries(format.formatToParts(time).map(({ type, value }) => [type, Number(value)]));
  return new Date(Date.UTC(part.year, part.month - 1, part.day, part.hour, part.minute, part.second));
}

export const forInput = (time) => wall(time).toISOString().slice(0, 16);

export const timeOfDay = (time) => forInput(time).slice(11);

export function dayOf(time) {
  const [weekday, day, month] = wall(time).toUTCString().split(/,? /);
  return `${weekday} ${Number(day)} ${month}`;
}

// when is a time of day, with the day unless that is today.
export function when(time) {
  const day = dayOf(time);
  if (day === dayOf(now())) return timeOfDay(time);
  return `${Math.abs(time - now()) < 5 * DAY ? day.slice(0, 3) : day} ${timeOfDay(time)}`;
}

// briefly takes today's date out of the times in one of the daemon's messages.
export const briefly = (message) => message.replace(new RegExp(`${dayOf(now())} (?=\\d\\d:\\d\\d)`, "g"), "");

export function spoken(length) {
  const minutes = Math.round(length / MINUTE);
  const two = (count, per, large, small) => `${Math.floor(count / per)} ${large}` + (count % per ? ` ${count % per} ${small}` : "");
  if (length < MINUTE) return `${Math.round(length / 1000)} s`;
  if (minutes < 60) return `${minutes} min`;
  if (length < 2 * DAY) return two(minutes, 60, "h", "min");
  return two(Math.round(length / HOUR), 24, "d", "h");
}
