// The plan's panel: a Gantt chart that pans and zooms by buttons, keys, wheel, drag and pinch.

import { DAY, HOUR, dayAndTime, fromTo, ms, now, when } from "../core/calendar.js";
import { html, useLayoutEffect, useMemo, useRef, useState } from "../core/html.js";
import { joined, number, sentence, t } from "../core/language.js";
import { live, openJobWith } from "../core/live.js";
import { openJob } from "./job-details.js";
import { Product } from "./lot.js";
import { plannedBars, useAround } from "./timeline-bars.js";
import { Chart } from "./timeline-canvas.js";

const PAST_SHARE = 0.2; // of the chart, while it follows the clock
const [SHORTEST, MONTH] = [HOUR, 31 * DAY];
const DRAG_FROM = 6; // pixels
const MOST_IN_LEGEND = 10;

/** @type {[Phrase, number][]} */
const ZOOMS = [["1 h", HOUR], ["4 h", 4 * HOUR], ["Day", DAY], ["Week", 7 * DAY], ["Month", MONTH]];

/** @typedef {{length: number, from?: number}} Zoom with no from, it follows the clock */

/** @param {Zoom} zoom */
const startOf = ({ from, length }) => from ?? now() - PAST_SHARE * length;

/** @type {(share: number) => (zoom: Zoom) => Zoom} */
const panned = (share) => (zoom) => ({ length: zoom.length, from: startOf(zoom) + share * zoom.length });

/** @type {(factor: number, about?: number) => (zoom: Zoom) => Zoom} about is the share of the width that stays in place */
const zoomed = (factor, about) => (zoom) => {
  const length = Math.min(Math.max(MONTH, zoom.length), Math.max(SHORTEST, Math.round(zoom.length * factor)));
  return zoom.from === undefined && about === undefined ? { length } : { length, from: startOf(zoom) + (about ?? 0.5) * (zoom.length - length) };
};

/** @type {(zoom: Zoom) => Zoom} */
const following = ({ length }) => ({ length });

/** @type {Record<string, (zoom: Zoom) => Zoom>} */
const KEYS = { ArrowLeft: panned(-0.2), ArrowRight: panned(0.2), "+": zoomed(0.5), "=": zoomed(0.5), "-": zoomed(2), Home: following };

/**
 * useGestures gives a canvas's handlers. One pointer drags, two pinch, and one that has not moved taps.
 * @param {(change: (zoom: Zoom) => Zoom) => void} setZoom
 * @param {(x: number, y: number) => void} tap
 */
function useGestures(setZoom, tap) {
  const { current: touch } = useRef({ pointers: /** @type {Map<number, number>} */ (new Map()), dragged: false });
  /** @typedef {{currentTarget: HTMLCanvasElement}} OnCanvas */
  /** @param {PointerEvent} event */
  const lift = (event) => touch.pointers.delete(event.pointerId);
  return {
    onPointerUp: lift,
    onPointerCancel: lift,
    /** @param {PointerEvent & OnCanvas} event */
    onPointerDown({ pointerId, offsetX, currentTarget }) {
      touch.pointers.set(pointerId, offsetX);
      touch.dragged = touch.pointers.size > 1;
      currentTarget.setPointerCapture(pointerId);
    },
    /** @param {PointerEvent & OnCanvas} event */
    onPointerMove({ pointerId, offsetX, currentTarget: { clientWidth } }) {
      const before = touch.pointers.get(pointerId);
      if (before === undefined || (!touch.dragged && Math.abs(offsetX - before) < DRAG_FROM)) return;
      touch.dragged = true;
      touch.pointers.set(pointerId, offsetX);
      const other = [...touch.pointers].find(([id]) => id !== pointerId)?.[1];
      if (other === undefined) setZoom(panned((before - offsetX) / clientWidth));
      else setZoom(zoomed(Math.max(20, Math.abs(before - other)) / Math.max(20, Math.abs(offsetX - other)), other / clientWidth));
    },
    /** @param {MouseEvent} event */
    onClick: ({ offsetX, offsetY }) => touch.dragged || tap(offsetX, offsetY),
    /** @param {WheelEvent & OnCanvas} event */
    onWheel(event) {
      const { deltaX, deltaY, offsetX, currentTarget: { clientWidth } } = event;
      event.preventDefault();
      setZoom(Math.abs(deltaX) > Math.abs(deltaY) ? panned(deltaX / clientWidth) : zoomed(Math.exp(deltaY / 400), offsetX / clientWidth));
    },
    /** @param {KeyboardEvent} event */
    onKeyDown(event) {
      if (!Object.hasOwn(KEYS, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      setZoom(KEYS[event.key]);
    },
  };
}

/**
 * @param {Plan} plan
 * @param {number} end of all work
 */
function qualityOf({ cost, lower_bound, optimal }, end) {
  const gap = cost > 0 ? Math.ceil((1000 * (cost - lower_bound)) / cost) / 10 : 0;
  return end ? joined([optimal ? `✓ ${t("Proven optimal")}` : t("Gap to optimal: at most {gap}%", { gap: number(gap) }), t("all done at {time}", { time: when(end) })]) : t("Nothing to plan");
}

/** @param {{bars: import("./timeline-bars.js").Bar[], byProduct: boolean}} props the bars in view */
function Legend({ bars, byProduct }) {
  const kinds = new Set(bars.map(({ kind }) => kind));
  const jobs = bars.filter(({ kind }) => kind === "job");
  const products = byProduct ? [...new Set(jobs.map(({ job }) => job?.product))] : [];
  /** @type {[string, Phrase, boolean][]} */
  const keys = [
    ["running", "▶ Running", jobs.length > 0], ["job", "Planned", jobs.length > 0 && !byProduct], ["late", "! Late", jobs.some(({ job }) => job?.late)],
    ["past", "As it ran", !byProduct && jobs.some(({ past }) => past)], ["range", "9 in 10 end by", jobs.some(({ job }) => job?.end2_p90)],
    ["changeover", "⇄ Changeover", kinds.has("changeover")], ["hold", "Holds machine 1", kinds.has("hold")],
    ["breakdown", "Breakdown", kinds.has("breakdown")], ["maintenance", "Maintenance", kinds.has("maintenance")], ["break", "Break", kinds.has("break")],
  ];
  return html`<div class="legends ${byProduct ? "by-product" : ""}">
    <ul class="legend">${keys.map(([name, label, shown]) => shown && html`<li><i class="key ${name}" />${t(label)}</li>`)}</ul>
    ${byProduct && html`<ul id="product-legend" class="legend" aria-label=${t("Products in view")}>
      ${products.slice(0, MOST_IN_LEGEND).sort().map((product) => html`<li><${Product} product=${product} text=${product ?? t("No product")} /></li>`)}
      ${products.length > MOST_IN_LEGEND && html`<li>${t("and {n} more", { n: products.length - MOST_IN_LEGEND })}</li>`}
    </ul>`}
  </div>`;
}

export function Timeline() {
  const { plan } = live;
  const [zoom, setZoom] = useState(/** @type {Zoom} */ ({ length: 4 * HOUR }));
  const canvas = useRef(/** @type {HTMLCanvasElement | null} */ (null));
  const chart = useRef(/** @type {Chart | undefined} */ (undefined));
  const shown = { from: startOf(zoom), length: zoom.length };
  const planned = useMemo(() => plannedBars(plan), [plan]);
  // What was loaded for the last place stays in view until the next has come.
  const loaded = useAround(shown.from, shown.length);
  const kept = useRef(loaded);
  const around = (kept.current = loaded ?? kept.current);
  const { all, end, uses } = useMemo(() => ({
    all: [...(around?.stops ?? []), ...(around?.past ?? []), ...planned],
    end: plan.jobs.reduce((last, job) => Math.max(last, ms(job.end2)), 0),
    uses: { byProduct: plan.jobs.some((job) => job.product) || Boolean(around?.past.some(({ job }) => job?.product)), ranges: plan.jobs.some((job) => job.end2_p90) },
  }), [planned, around]);
  const bars = all.filter((bar) => bar.end > Math.max(shown.from, bar.start) && bar.start < shown.from + shown.length);
  useLayoutEffect(() => {
    chart.current = new Chart(/** @type {HTMLCanvasElement} */ (canvas.current), shown, uses);
    chart.current.draw(bars);
  });
  const gestures = useGestures(setZoom, (x, y) => {
    const job = chart.current?.jobAt(bars, x, y);
    if (job) openJob(openJobWith(job.id) ?? job);
  });
  const range = fromTo({ start: shown.from, end: shown.from + shown.length }, dayAndTime);
  const notes = joined([
    around?.refusal, (around?.cutAt ?? 0) > shown.from && t("Zoom in to see what ran before {time}.", { time: when(around?.cutAt) }),
    ...(plan.assumptions ?? []).map((text) => `${sentence(text)}.`),
  ], " ");
  return html`<section id="timeline" class="panel">
    <div class="heading">
      <h2>${t("Plan")}</h2>
      <p id="quality" title=${plan.bound_covers && t("Measured against {plans}", { plans: plan.bound_covers })}>${qualityOf(plan, end)}</p>
      <div class="segments" role="group" aria-label=${t("Time shown")} data-harmless>
        <button data-pan="earlier" aria-label=${t("Earlier")} onClick=${() => setZoom(panned(-0.5))}>‹</button>
        <button data-pan="now" aria-pressed=${zoom.from === undefined} onClick=${() => setZoom(following)}>${t("Now")}</button>
        <button data-pan="later" aria-label=${t("Later")} onClick=${() => setZoom(panned(0.5))}>›</button>
        ${ZOOMS.map(([label, length]) => html`<button data-hours=${length / HOUR} aria-pressed=${zoom.length === length} onClick=${() => setZoom(zoomed(length / zoom.length))}>${t(label)}</button>`)}
        <button data-hours="all" onClick=${() => setZoom({ length: Math.max(SHORTEST, (1.02 * (end - now())) / (1 - PAST_SHARE)) })}>${t("All")}</button>
      </div>
    </div>
    <canvas id="gantt" ref=${canvas} tabindex="0" role="img" ...${gestures}
      aria-label=${t("The plan for {range}. The arrow keys move it, and plus and minus zoom. The queue lists the same jobs.", { range })} />
    <${Legend} bars=${bars} byProduct=${uses.byProduct} />
    <p id="assumptions" class="note">${joined([zoom.from !== undefined && range, notes])}</p>
  </section>`;
}
