// The chart is a canvas, and draws only what is in view, so its cost does not grow with the queue.

import { element, find, productColour, show, showProduct } from "./dom.js";
import { openJob } from "./jobs.js";
import { DAY, HOUR, MINUTE, dayOf, now, timeOfDay, wall } from "./time.js";

const PAST_SHARE = 0.08;
const MOST_IN_LEGEND = 10;
const TICKS = [1, 5, 10, 15, 30].map((n) => n * MINUTE).concat([1, 2, 3, 6, 12].map((n) => n * HOUR), [1, 2, 7, 28, 91, 364].map((n) => n * DAY));

const canvas = find("#gantt");
const pen = canvas.getContext("2d");
const style = getComputedStyle(document.documentElement);
const colour = Object.fromEntries(["page", "raised", "line", "text", "soft", "job", "good", "warn", "bad", "change"].map((name) => [name, style.getPropertyValue(`--${name}`)]));
const zooms = document.querySelectorAll(".segments button");

let lanes = [[], []];
let windows = [];
let changeovers = [];
let holds = []; // the times in which an ended job stays on machine 1
let fills; // by product; undefined if no job has one
let hours = "4";
let view;

function zoom(chosen) {
  hours = chosen;
  zooms.forEach((button) => button.setAttribute("aria-pressed", button.dataset.hours === hours));
}

zoom(hours);
zooms.forEach((button) => button.addEventListener("click", () => zoom(button.dataset.hours)));

canvas.addEventListener("click", ({ offsetX, offsetY }) => {
  const time = view.from + (offsetX - view.left) / view.scale;
  const lane = offsetY < view.laneTop(1) ? 0 : 1;
  const at = ({ start, end }) => start <= time && time < end;
  const changeover = changeovers.find((change) => change.machine === lane + 1 && at(change));
  const bar = [...lanes[lane], ...(lane ? [] : holds)].find((bar) => at(bar) || bar.job.id === changeover?.job);
  if (bar) openJob(bar.job);
});

export function setGantt(plan, transfer) {
  const span = (start, end) => ({ start: Date.parse(start), end: Date.parse(end) });
  lanes = [1, 2].map((n) => plan.jobs.map((job) => ({ job, running: job.state === `machine${n}`, ...span(job[`start${n}`], job[`end${n}`]) })));
  if (plan.overtaking) lanes[1].sort((a, b) => a.job.position2 - b.job.position2);
  windows = plan.windows.map((stop) => ({ ...stop, ...span(stop.start, stop.end) }));
  windows.sort((a, b) => a.kind.localeCompare(b.kind)); // maintenance is drawn over a break
  changeovers = (plan.changeovers ?? []).map((change) => ({ ...change, ...span(change.start, change.end) }));
  const products = [...new Set(plan.jobs.map((job) => job.product))];
  fills = products.some(Boolean) ? new Map(products.map((product) => [product, productColour(product)])) : undefined;
  const plainBlocking = transfer === "blocking" && !fills && !changeovers.length; // where a job holds machine 1 as a matter of course
  holds = plan.jobs.filter((job) => job.leaves1 && !plainBlocking).map((job) => ({ job, ...span(job.end1, job.leaves1) }));
  find("#timeline").classList.toggle("by-product", Boolean(fills));
  find(".key.changeover").parentNode.hidden = !changeovers.length;
  find(".key.hold").parentNode.hidden = !holds.length;
}

function measure() {
  const { clientWidth: width, clientHeight: height } = canvas;
  const rem = parseFloat(style.fontSize);
  const ahead = hours === "all" ? Math.max(10 * MINUTE, 1.02 * ((lanes[1].at(-1)?.end ?? 0) - now())) : hours * HOUR;
  const [left, top] = [2.4 * rem, 1.7 * rem];
  const laneHeight = (height - top) / 2 - 0.3 * rem;
  const [from, until] = [now() - ahead * PAST_SHARE, now() + ahead];
  const scale = (width - left) / (until - from);
  return {
    width, height, rem, left, top, laneHeight, from, until, scale,
    x: (time) => Math.min(width, left + Math.max(0, time - from) * scale),
    laneTop: (lane) => top + lane * (laneHeight + 0.5 * rem),
  };
}

// drawGantt takes the status of each machine, which marks the job on it.
export function drawGantt(statuses = []) {
  view = measure();
  const [width, height] = [view.width, view.height].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, view.width, view.height);
  pen.textBaseline = "middle";
  lanes.forEach((_, lane) => {
    pen.fillStyle = colour.page;
    pen.fillRect(view.left, view.laneTop(lane), view.width, view.laneHeight);
    write(`M${lane + 1}`, 0, view.laneTop(lane) + view.laneHeight / 2, colour.soft, 1.1, 650);
  });
  drawAxis();
  const inView = ({ start, end }) => end > view.from && start < view.until && end > start;
  lanes.forEach((bars, lane) => {
    const stops = windows.filter((stop) => inView(stop) && (stop.machine ?? lane + 1) === lane + 1);
    changeovers.filter((change) => change.machine === lane + 1 && inView(change)).forEach((change) => drawChangeover(change, lane));
    if (!lane) holds.filter(inView).forEach(drawHold);
    bars.filter(inView).forEach((bar) => drawBar(bar, lane, stops, bar.running && statuses[lane]));
    stops.forEach((stop) => drawWindow(stop, lane));
  });
  drawNow();
  showLegend(fills ? [...new Set(lanes.flatMap((bars) => bars.filter(inView).map((bar) => bar.job.product)))] : []);
}

/** @param {(string | undefined)[]} products those in view, the soonest first */
function showLegend(products) {
  const list = find("#product-legend");
  const listed = products.slice(0, MOST_IN_LEGEND).sort();
  const content = JSON.stringify([listed, products.length]);
  list.hidden = !fills;
  if (list.dataset.content === content) return;
  list.dataset.content = content;
  list.replaceChildren(...listed.map(() => element("li")), element("li"));
  listed.forEach((product, i) => showProduct(list.children[i], product, product ?? "No product"));
  show(list.lastChild, products.length > listed.length && `and ${products.length - listed.length} more`);
}

function write(text, x, y, fill, size, weight = 400) {
  pen.font = `${weight} ${size * view.rem}px ${style.fontFamily}`;
  pen.fillStyle = fill;
  pen.fillText(text, x, y);
}

// label writes the first of its texts that fits between x and end, at the largest size that does.
function label(texts, x, end, y, fill, sizes = [1.1, 0.8]) {
  if (end - x < 0.6 * view.rem) return;
  for (const text of texts) {
    for (const size of sizes) {
      pen.font = `650 ${size * view.rem}px ${style.fontFamily}`;
      const spare = end - x - pen.measureText(text).width;
      if (spare > 0.25 * view.rem) return write(text, x + spare / 2, y, fill, size, 650);
    }
  }
}

function drawAxis() {
  const step = TICKS.find((tick) => tick * view.scale > 6.5 * view.rem) ?? TICKS.at(-1);
  const offset = Math.round((wall(view.from) - view.from) / MINUTE) * MINUTE;
  for (let time = Math.ceil((view.from + offset) / step) * step - offset; time < view.until; time += step) {
    const x = view.x(time);
    pen.fillStyle = colour.raised;
    pen.fillRect(x, 0.2 * view.rem, 1, view.height);
    const clear = x > view.x(now()) + 2 * view.rem || x < view.x(now()) - 5.5 * view.rem;
    const text = step >= DAY || timeOfDay(time) === "00:00" ? dayOf(time + HOUR) : timeOfDay(time);
    if (clear && x < view.width - 3 * view.rem) write(text, x + 0.3 * view.rem, 0.8 * view.rem, colour.soft, 0.95);
  }
}

// widestPart is the longest stretch of a bar that no stop covers.
function widestPart({ start, end }, stops) {
  let parts = [[start, end]];
  for (const stop of stops.filter((stop) => stop.start < end && stop.end > start)) {
    parts = parts.flatMap(([from, until]) => [[from, Math.min(until, stop.start)], [Math.max(from, stop.end), until]]).filter(([from, until]) => from < until);
  }
  return parts.map((part) => part.map(view.x)).reduce((a, b) => (b[1] - b[0] > a[1] - a[0] ? b : a), [0, 0]);
}

function drawBar(bar, lane, stops, status) {
  const { job, start, end } = bar;
  const [x, right, y] = [view.x(start), view.x(end), view.laneTop(lane)];
  pen.fillStyle = status === "down" ? colour.soft : fills ? fills.get(job.product) : job.late ? colour.bad : status ? colour.good : colour.job;
  if (right - x < 6) {
    // Too thin for a mark: a late job stands taller instead.
    const inset = job.late ? 0 : view.laneHeight / 6;
    pen.fillRect(x, y + inset, Math.max(0.5, right - x), view.laneHeight - 2 * inset);
    return drawBand(bar, x, Math.max(0.5, right - x), y, status);
  }
  pen.beginPath();
  pen.roundRect(x + 1, y + 3, right - x - 2, view.laneHeight - 6, 4);
  pen.fill();
  drawBand(bar, x + 1, right - x - 2, y, status);
  const mark = (status === "down" ? "✖ " : status ? "▶ " : "") + (job.late ? "! " : "");
  const part = widestPart(bar, stops);
  label([mark + job.id, `${mark}…${job.id.slice(-3)}`, mark.trim()], ...part, y + view.laneHeight * (job.product ? 0.42 : 0.5), colour.page);
  if (job.product) label([job.product, ...[8, 5, 3].map((letters) => `${job.product.slice(0, letters)}…`)], ...part, y + view.laneHeight * 0.74, colour.page, [0.75]);
}

/**
 * drawBand marks a late or running job along its upper edge, where its fill shows its product.
 * @param {{job: {late?: number}}} bar
 * @param {number} x
 * @param {number} width
 * @param {number} y
 * @param {string | false} [status]
 */
function drawBand({ job }, x, width, y, status) {
  if (!fills || !(job.late || status)) return;
  pen.fillStyle = colour.page;
  pen.fillRect(x, y, width, 0.5 * view.rem + 2);
  pen.fillStyle = job.late ? colour.bad : colour.good;
  pen.fillRect(x, y, width, 0.5 * view.rem);
}

/**
 * @param {{start: number, end: number}} changeover
 * @param {number} lane
 */
function drawChangeover({ start, end }, lane) {
  const [x, right, y, height] = [view.x(start), view.x(end), view.laneTop(lane), view.laneHeight];
  pen.fillStyle = colour.change;
  pen.fillRect(x, y + height / 4, Math.max(0.5, right - x), height / 2);
  label(["⇄"], x, right, y + height / 2, colour.text);
}

/** @param {{start: number, end: number}} hold */
function drawHold({ start, end }) {
  pen.fillStyle = colour.warn;
  for (const offset of [-4, 2]) pen.fillRect(view.x(start), view.laneTop(0) + view.laneHeight / 2 + offset, view.x(end) - view.x(start), 2);
}

function drawWindow(stop, lane) {
  const [x, right, y, height] = [view.x(stop.start), view.x(stop.end), view.laneTop(lane), view.laneHeight];
  const [tone, slant] = stop.kind === "break" ? [colour.soft, 0] : [colour.warn, height];
  pen.save();
  pen.beginPath();
  pen.rect(x, y, Math.max(1, right - x), height);
  pen.fillStyle = colour.page;
  pen.fill();
  pen.clip();
  pen.strokeStyle = tone;
  pen.setLineDash(stop.provisional ? [6, 5] : []);
  pen.lineWidth = 3;
  pen.stroke();
  pen.setLineDash([]);
  pen.beginPath();
  for (let at = x - slant; at < right; at += 0.55 * view.rem) {
    pen.moveTo(at, y + height);
    pen.lineTo(at + slant, y);
  }
  pen.globalAlpha = 0.35;
  pen.lineWidth = slant ? 3 : 1;
  pen.stroke();
  pen.restore();
  label([stop.id + (stop.provisional ? "?" : "")], x, right, y + height / 2, colour.text);
}

function drawNow() {
  const x = view.x(now());
  pen.fillStyle = colour.text;
  pen.fillRect(x - 1, view.rem, 2, view.height);
  pen.beginPath();
  pen.roundRect(x - 1.5 * view.rem, 0.1 * view.rem, 3 * view.rem, 1.3 * view.rem, 4);
  pen.fill();
  label(["now"], x - 1.5 * view.rem, x + 1.5 * view.rem, 0.75 * view.rem, colour.page);
}
