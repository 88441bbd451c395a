// The Gantt chart is a canvas, and draws only what is in view, so its cost does not grow with the queue.

import { DAY, HOUR, MINUTE, dateOf, dayName, ms, now, offsetAt, timeOfDay } from "../core/calendar.js";
import { t } from "../core/language.js";
import { machineAt } from "../core/live.js";
import { productColour } from "./lot.js";

/** @typedef {import("./timeline-bars.js").Bar} Bar */

const TICKS = [...[5, 10, 15, 30].map((n) => n * MINUTE), ...[1, 2, 3, 6, 12].map((n) => n * HOUR), ...[1, 2, 7, 14, 28, 91, 364].map((n) => n * DAY)];
const INK = "#0e131a"; // on a bar, whose fill is light in both themes
const RANGE_ROWS = 3;

/** Chart knows where a time and a machine lie on a canvas, and draws there. */
export class Chart {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {{from: number, length: number}} shown
   * @param {{byProduct: boolean, ranges: boolean}} uses
   */
  constructor(canvas, { from, length }, uses) {
    this.canvas = canvas;
    this.uses = uses;
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    const style = getComputedStyle(document.documentElement);
    const names = ["page", "panel", "line", "text", "soft", "warn", "bad", "change", "fill-job", "fill-good", "fill-bad", "fill-past"];
    this.colour = Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`)]));
    this.font = style.fontFamily;
    this.rem = parseFloat(style.fontSize);
    this.width = canvas.clientWidth;
    this.height = canvas.clientHeight;
    this.left = 2.2 * this.rem;
    this.top = 1.5 * this.rem;
    this.laneHeight = (this.height - this.top - (uses.ranges ? 0.9 * this.rem : 0)) / 2 - 0.2 * this.rem;
    this.from = from;
    this.until = from + length;
    this.scale = (this.width - this.left) / length;
    /** @type {Map<string | undefined, string>} */
    this.fills = new Map();
  }

  /** @param {number} time */
  x(time) {
    return Math.min(this.width, this.left + Math.max(0, time - this.from) * this.scale);
  }

  /** @param {number} machine */
  laneTop(machine) {
    return this.top + (machine - 1) * (this.laneHeight + 0.3 * this.rem);
  }

  /**
   * @param {Bar[]} bars
   * @param {number} x
   * @param {number} y
   */
  jobAt(bars, x, y) {
    const time = this.from + (x - this.left) / this.scale;
    const machine = y < this.laneTop(2) ? 1 : 2;
    return bars.findLast((bar) => bar.job && bar.machine === machine && bar.start <= time && time < bar.end)?.job;
  }

  /** @param {Bar[]} bars those in view */
  draw(bars) {
    const { canvas, pen } = this;
    const [width, height] = [this.width, this.height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, this.width, this.height);
    pen.textBaseline = "middle";
    for (const machine of [1, 2]) {
      this.fill(this.colour.page, this.left, this.laneTop(machine), this.width, this.laneHeight);
      this.write(`M${machine}`, 0, this.laneTop(machine) + this.laneHeight / 2, this.colour.soft, 1);
    }
    this.drawAxis();
    for (const machine of [1, 2]) {
      /** @param {Bar["kind"]} kind */
      const only = (kind) => bars.filter((bar) => bar.kind === kind && (bar.machine ?? machine) === machine);
      const stops = [...only("break"), ...only("maintenance"), ...only("breakdown")];
      only("changeover").forEach((bar) => this.drawChangeover(bar, machine));
      only("hold").forEach((bar) => this.drawHold(bar));
      only("job").forEach((bar) => this.drawJob(bar, machine, stops));
      stops.forEach((bar) => this.drawStop(bar, machine));
      if (machine === 2 && this.uses.ranges) this.drawRanges(only("job"));
    }
    this.drawNow();
  }

  /**
   * @param {string} colour
   * @param {[number, number, number, number]} box x, y, width and height
   */
  fill(colour, ...box) {
    this.pen.fillStyle = colour;
    this.pen.fillRect(...box);
  }

  /** @type {(text: string, x: number, y: number, colour: string, size: number) => void} */
  write = (text, x, y, colour, size) => {
    this.pen.font = `600 ${size * this.rem}px ${this.font}`;
    this.pen.fillStyle = colour;
    this.pen.fillText(text, x, y);
  };

  /**
   * label writes the first of its texts that fits between two edges, at the largest size that does.
   * @param {string[]} texts
   * @param {number[]} edges
   * @param {number} y
   * @param {string} colour
   */
  label(texts, [left, right], y, colour, sizes = [1, 0.75]) {
    if (right - left < 0.8 * this.rem) return;
    for (const text of texts) {
      for (const size of sizes) {
        this.pen.font = `600 ${size * this.rem}px ${this.font}`;
        const spare = right - left - this.pen.measureText(text).width;
        if (spare > 0.3 * this.rem) return this.write(text, left + spare / 2, y, colour, size);
      }
    }
  }

  drawAxis() {
    const step = TICKS.find((tick) => tick * this.scale > (tick < DAY ? 5 : 6.5) * this.rem) ?? 364 * DAY;
    const [offset, nowX] = [offsetAt(this.from), this.x(now())];
    let free = 0; // where the last label ends
    for (let time = Math.ceil((this.from + offset) / step) * step - offset; time < this.until; time += step) {
      const x = this.x(time);
      this.fill(this.colour.line, x, 0.2 * this.rem, 1, this.laneTop(2) + this.laneHeight - 0.2 * this.rem);
      const text = step >= DAY || timeOfDay(time) === "00:00" ? dayName(dateOf(time + HOUR), "day") : timeOfDay(time);
      const end = x + (text.length * 0.55 + 0.3) * this.rem;
      const underNow = this.showsNow() && x < nowX + 1.6 * this.rem && end > nowX - 1.6 * this.rem;
      if (underNow || x < free || end > this.width) continue;
      this.write(text, x + 0.3 * this.rem, 0.7 * this.rem, this.colour.soft, 0.85);
      free = end;
    }
  }

  /**
   * widestPart gives the edges of the longest stretch of a bar that no stop covers.
   * @param {Bar} bar
   * @param {Bar[]} stops
   */
  widestPart({ start, end }, stops) {
    let parts = [[start, end]];
    for (const stop of stops.filter((other) => other.start < end && other.end > start)) {
      parts = parts.flatMap(([from, until]) => [[from, Math.min(until, stop.start)], [Math.max(from, stop.end), until]]).filter(([from, until]) => from < until);
    }
    return parts.map((part) => part.map((time) => this.x(time))).reduce((a, b) => (b[1] - b[0] > a[1] - a[0] ? b : a), [0, 0]);
  }

  /** @param {string} [product] */
  fillOf(product) {
    const fill = this.fills.get(product) ?? productColour(product);
    this.fills.set(product, fill);
    return fill;
  }

  /**
   * @param {Bar} bar
   * @param {number} machine
   * @param {Bar[]} stops
   */
  drawJob(bar, machine, stops) {
    const { pen, colour, laneHeight, uses } = this;
    const { id, product, state, late } = /** @type {Job} */ (bar.job);
    const status = state === `machine${machine}` && machineAt(machine).status;
    const [x, y] = [this.x(bar.start), this.laneTop(machine)];
    const width = Math.max(0.5, this.x(bar.end) - x);
    const signal = bar.past ? bar.failed && colour["fill-bad"] : late ? colour["fill-bad"] : status && colour["fill-good"];
    const fill = status === "down" ? colour["fill-past"] : uses.byProduct ? this.fillOf(product) : signal || colour[bar.past ? "fill-past" : "fill-job"];
    // The past is lower than the plan. A bar too thin for a mark stands taller if it is late.
    const inset = bar.past || (width < 6 && !late) ? laneHeight / 6 : 2;
    if (width < 6) {
      this.fill(fill, x, y + inset, width, laneHeight - 2 * inset);
    } else {
      pen.fillStyle = fill;
      pen.beginPath();
      pen.roundRect(x + 1, y + inset, width - 2, laneHeight - 2 * inset, 4);
      pen.fill();
    }
    if (uses.byProduct && signal) {
      this.fill(colour.page, x, y, width, 0.35 * this.rem + 2);
      this.fill(signal, x, y, width, 0.35 * this.rem);
    }
    if (width < this.rem) return;
    const mark = (status === "down" || bar.failed ? "✖ " : status ? "▶ " : "") + (late && !bar.past ? "! " : "");
    const edges = this.widestPart(bar, stops);
    const twoLines = product && !bar.past && laneHeight > 2.6 * this.rem;
    this.label([mark + id, `${mark}…${id.slice(-3)}`, mark.trim()], edges, y + laneHeight * (twoLines ? 0.42 : 0.54), INK);
    if (twoLines) this.label([product, ...[8, 5, 3].map((letters) => `${product.slice(0, letters)}…`)], edges, y + laneHeight * 0.75, INK, [0.7]);
  }

  /**
   * drawRanges draws a line from each job's forecast end to the time by which nine in ten end, as far as there is room.
   * @param {Bar[]} bars on machine 2
   */
  drawRanges(bars) {
    const rowEnds = Array(RANGE_ROWS).fill(0);
    for (const { job, end } of bars.filter((bar) => bar.job?.end2_p90 && !bar.past).sort((a, b) => a.end - b.end)) {
      const [left, right] = [this.x(end), this.x(ms(job?.end2_p90))];
      const row = rowEnds.findIndex((taken) => taken < left - 3);
      if (row < 0 || right - left < 2) continue;
      rowEnds[row] = right;
      const [top, drop] = [this.laneTop(2) + this.laneHeight - 2, (row + 1) * 0.28 * this.rem + 1];
      const tone = ms(job?.end2_p90) > ms(job?.due) ? this.colour.bad : this.colour.soft;
      this.fill(tone, left - 2, top, 1, drop);
      this.fill(tone, left - 2, top + drop, right - left + 2, 2);
    }
  }

  /**
   * @param {Bar} bar
   * @param {number} machine
   */
  drawChangeover({ start, end }, machine) {
    const [x, right, y] = [this.x(start), this.x(end), this.laneTop(machine)];
    this.fill(this.colour.change, x, y + this.laneHeight / 4, Math.max(0.5, right - x), this.laneHeight / 2);
    this.label(["⇄"], [x, right], y + this.laneHeight / 2, this.colour.text);
  }

  /** @param {Bar} bar */
  drawHold({ start, end }) {
    for (const offset of [-4, 2]) this.fill(this.colour.warn, this.x(start), this.laneTop(1) + this.laneHeight / 2 + offset, this.x(end) - this.x(start), 2);
  }

  /**
   * @param {Bar} stop
   * @param {number} machine
   */
  drawStop({ kind, start, end, name = "", provisional }, machine) {
    const { pen, colour, laneHeight } = this;
    const [x, right, y] = [this.x(start), this.x(end), this.laneTop(machine)];
    const slant = kind === "break" ? 0 : kind === "breakdown" ? -laneHeight : laneHeight;
    pen.save();
    pen.beginPath();
    pen.rect(x, y, Math.max(1, right - x), laneHeight);
    pen.fillStyle = colour.page;
    pen.fill();
    pen.clip();
    pen.strokeStyle = kind === "break" ? colour.soft : kind === "breakdown" ? colour.bad : colour.warn;
    pen.setLineDash(provisional ? [6, 5] : []);
    pen.lineWidth = slant ? 3 : 1;
    pen.stroke();
    pen.setLineDash([]);
    pen.beginPath();
    for (let at = x - laneHeight; at < right + laneHeight; at += 0.55 * this.rem) {
      pen.moveTo(at, y + laneHeight);
      pen.lineTo(at + slant, y);
    }
    pen.globalAlpha = 0.3;
    pen.stroke();
    pen.restore();
    this.label([stopName(name) + (provisional ? "?" : "")], [x, right], y + laneHeight / 2, colour.text);
  }

  showsNow() {
    return this.from <= now() && now() <= this.until;
  }

  drawNow() {
    if (!this.showsNow()) return;
    const [x, half] = [this.x(now()), 1.5 * this.rem];
    this.fill(this.colour.text, x - 1, this.rem, 2, this.height);
    this.pen.beginPath();
    this.pen.roundRect(x - half, 0.1 * this.rem, 2 * half, 1.2 * this.rem, 4);
    this.pen.fill();
    this.label([t("now")], [x - half, x + half], 0.7 * this.rem, this.colour.panel, [0.85]);
  }
}

/**
 * stopName translates the two ids that Tandem gives itself.
 * @param {string} id
 */
export const stopName = (id) => (id === "closed" ? t("closed") : id === "holiday" ? t("holiday") : id);
