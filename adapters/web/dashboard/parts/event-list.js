import { briefly, when } from "../core/calendar.js";
import { html } from "../core/html.js";
import { joined, t, translated } from "../core/language.js";
import { machineTitle, mayChange } from "../core/live.js";
import { Button } from "../core/presses.js";
import { askToReopen } from "./price.js";

const WARNING_KINDS = /late|risk|overrun|lost|down|fail|scrap|broken|unanswered|forgotten|unplanned|behind|fault|full|damaged|refused|missed|overruled|conflict|ahead|warning|max_wait|covered|recovered/;

/**
 * describeEvent puts the German together from the event's fields.
 * @param {{event?: string, message?: string, job?: string, machine?: number, window?: string}} notice
 */
export function describeEvent({ event = "", message = "", job, machine, window }) {
  const german = translated("event", event);
  if (!german) return briefly(message);
  return joined([german, joined([job, window, machine && machineTitle(machine)]) || (WARNING_KINDS.test(event) && briefly(message))], ": ");
}

/**
 * reopenOffers picks for each job the newest event that can be taken back, unless a later one has outdated it.
 * @template {Notice} T
 * @param {T[]} events newest first
 */
function reopenOffers(events) {
  /** @type {Map<string | undefined, T>} */
  const offers = new Map();
  for (const notice of events.toReversed()) {
    const finishedByItsMachine = notice.event === "job_done" && !offers.get(notice.job)?.reopen_at?.includes(2);
    if (notice.reopen_at?.length) offers.set(notice.job, notice);
    else if (notice.event === "job_reopened" || finishedByItsMachine) offers.delete(notice.job);
  }
  return new Set(offers.values());
}

/** @param {{events: (Notice & {serial: number})[]}} props */
export function EventList({ events }) {
  const offers = reopenOffers(mayChange() ? events : []);
  return html`<section id="events" class="panel">
    <div class="heading"><h2>${t("Events")}</h2></div>
    <ol class="scroll" tabindex="0" aria-label=${t("Events")}>${events.map((notice) => {
      const { serial, event, time, job = "", reopen_at = [] } = notice;
      const warning = WARNING_KINDS.test(event);
      return html`<li key=${serial}>
        <time>${when(time)}</time>
        <span class=${warning && "warn"}>${warning ? "▲ " : event.startsWith("changeover") && "⇄ "}${describeEvent(notice)}</span>
        ${offers.has(notice) && html`<${Button} value=${job} onPress=${() => askToReopen(job, `${describeEvent(notice)}.`, reopen_at)}>${t("Reopen…")}<//>`}
      </li>`;
    })}</ol>
  </section>`;
}
