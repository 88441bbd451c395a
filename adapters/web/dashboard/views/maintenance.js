// The maintenance planner's view: what is overdue, the wear towards each limit, and the coming weeks.

import { addDays, dateOf, dayAndTime, dayName, dayRange, fromTo, mondayOf, ms, now, timeOfDay } from "../core/calendar.js";
import { html, useState } from "../core/html.js";
import { joined, named, percent, t } from "../core/language.js";
import { live, machineTitle, mayChange, pastVersion } from "../core/live.js";
import { Button } from "../core/presses.js";
import { addressOf, refusalOf, useReply } from "../core/request.js";
import { addressOfStop, openSlots, titleOfStop } from "../parts/slots.js";
import { askIfDone, askToDrop, openCounts, openExtend, openOvertime } from "../parts/stop-actions.js";
import { stopName } from "../parts/timeline-canvas.js";
import { limitsOf } from "../parts/wear.js";

const DAYS = 42; // six weeks from a Monday hold the coming month on any weekday
const MOST_IN_DAY = 3;
const MOST_LISTED = 200;
const WORN = 0.8;

/** @type {Record<string, Phrase>} */
const STATUS = { overdue: "overdue", overrun: "past its end", under_way: "under way", planned: "planned", provisional: "may still move", estimated: "estimated", skipped: "skipped" };

/** @param {Stop} stop */
const needsAttention = ({ status }) => status === "overdue" || status === "overrun";

/** @param {Stop} stop */
const nameOf = (stop) => (stop.kind === "overtime" ? t("Overtime") : stopName(titleOfStop(stop)));

/** @type {(stop: Stop, date: string) => boolean} */
const touches = ({ start, end }, date) => dateOf(start) <= date && date <= dateOf(ms(end) - 1);

/** @param {{stop: Stop}} props */
function StopButtons({ stop }) {
  const { kind, status, occurrence } = stop;
  /** @type {(action: string, label: Phrase, onPress: () => void) => Markup} */
  const button = (action, label, onPress) => html`<${Button} data-action=${action} onPress=${onPress}>${t(label)}<//>`;
  if (kind === "overtime") return button("drop", "Call off", () => askToDrop(stop));
  if (kind !== "maintenance" || status === "skipped" || status === "estimated") return null;
  const begun = status === "under_way" || status === "overrun";
  const times = joined([`${fromTo(stop, dayAndTime)}.`, ms(stop.start) > now() && t("It has not begun yet.")], " ");
  return html`
    ${!begun && button("move", "Move", () => openSlots(stop))}
    ${!begun && button("drop", occurrence ? "Skip" : "Call off", () => askToDrop(stop))}
    ${status !== "overdue" && status !== "provisional" && button("extend", "Extend", () => openExtend(stop))}
    ${button("done", "Done", () => askIfDone(titleOfStop(stop), addressOfStop(stop), times))}`;
}

/** @param {{stops: Stop[]}} props */
const StopList = ({ stops }) => html`<ol class="rows">
  ${stops.slice(0, MOST_LISTED).map((stop) => html`<li key=${stop.uid} data-stop=${titleOfStop(stop)} class=${stop.status}>
    <div>
      <b>${nameOf(stop)}</b> <span class=${needsAttention(stop) ? "bad" : "note"}>${named(STATUS, stop.status ?? "")}</span>
      <p>${joined([fromTo(stop, dayAndTime), machineTitle(stop.machine), stop.crew])}</p>
    </div>
    ${mayChange() && html`<div class="actions"><${StopButtons} stop=${stop} /></div>`}
  </li>`)}
  ${stops.length > MOST_LISTED && html`<li class="note">${t("and {n} more", { n: stops.length - MOST_LISTED })}</li>`}
</ol>`;

/** @param {{usage: Usage}} props */
const Wear = ({ usage }) => html`<li data-wear=${usage.window}>
  <div>
    <b>${usage.window}</b> <span class="note">${machineTitle(usage.machine)}</span> <b class=${usage.wear >= 1 ? "bad" : usage.wear >= WORN && "warn"}>${percent(usage.wear)}</b>
    ${limitsOf(usage).map(({ share, text }) => html`<progress class=${share >= 1 ? "bad" : share >= WORN && "warn"} value=${share} aria-label=${text} /><p class="note">${text}</p>`)}
  </div>
  ${mayChange() && html`<div class="actions">
    <button data-action="preset" onClick=${() => openCounts(usage)}>${t("Set counts")}</button>
    <button data-action="done" onClick=${() => askIfDone(usage.window, { id: usage.window }, t("Its counts begin again."))}>${t("Done")}</button>
  </div>`}
</li>`;

/** @param {{first: string, stops: Stop[], chosen: string, choose: (date: string) => void}} props */
function Weeks({ first, stops, chosen, choose }) {
  const today = dateOf(now());
  const dates = Array.from({ length: DAYS }, (_, i) => addDays(first, i));
  const spans = stops.filter(({ status }) => status !== "skipped").map((stop) => ({ stop, from: dateOf(stop.start), to: dateOf(ms(stop.end) - 1) }));
  return html`<div id="weeks" data-harmless>
    ${dates.slice(0, 7).map((date) => html`<span class="note">${dayName(date, "weekday")}</span>`)}
    ${dates.map((date) => {
      const onDay = spans.filter(({ from, to }) => from <= date && date <= to);
      const day = Number(date.slice(8));
      return html`<button data-date=${date} disabled=${date < today} aria-current=${date === today ? "date" : undefined} aria-pressed=${date === chosen}
        aria-label=${joined([dayName(date), ...onDay.map(({ stop }) => nameOf(stop))], ", ")} onClick=${() => choose(date === chosen ? "" : date)}>
        <b>${day === 1 ? dayName(date, "day").replace(/^\S+ /, "") : day}</b>
        ${onDay.slice(0, MOST_IN_DAY).map(({ stop, from }) => html`<small class="${stop.kind} ${stop.status}">${nameOf(stop)} ${stop.kind !== "break" && from === date && timeOfDay(stop.start)}</small>`)}
        ${onDay.length > MOST_IN_DAY && html`<span class="note">+${onDay.length - MOST_IN_DAY}</span>`}
      </button>`;
    })}
  </div>`;
}

export function MaintenanceView() {
  const [page, setPage] = useState(0);
  const [chosen, choose] = useState("");
  const first = addDays(mondayOf(dateOf(now())), page * DAYS);
  const query = new URLSearchParams({ ...(page > 0 && { from: `${first}T00:00` }), until: `${addDays(first, DAYS)}T00:00` });
  const reply = useReply(`maintenance?${query}`, `${pastVersion()} ${live.plan.revision}`);
  const stops = reply?.maintenance?.stops ?? [];
  const urgent = stops.filter(needsAttention);
  const coming = stops.filter((stop) => !needsAttention(stop) && (!chosen || touches(stop, chosen)));
  const usage = live.state.usage ?? [];
  /** @param {number} step */
  const turn = (step) => () => {
    setPage(page + step);
    choose("");
  };
  return html`
    <div class="tools">
      ${mayChange() && html`
        <button id="open-maintenance" class="primary" onClick=${() => openSlots()}>${t("Plan maintenance")}</button>
        <button id="open-overtime" onClick=${openOvertime}>${t("Overtime")}</button>`}
      <a id="feed" class="button" href=${addressOf("api/maintenance.ics")} title=${t("Subscribe to this address in a calendar program")}>${t("Calendar feed")}</a>
    </div>
    <div class="column">
      ${urgent.length > 0 && html`<section id="overdue" class="panel"><h2 class="bad">▲ ${t("Overdue")}</h2><${StopList} stops=${urgent} /></section>`}
      ${usage.length > 0 && html`<section id="wear" class="panel"><h2>${t("Wear")}</h2><ol class="rows">${usage.map((item) => html`<${Wear} key=${item.window} usage=${item} />`)}</ol></section>`}
      <section id="stops" class="panel">
        <h2>${chosen ? dayName(chosen) : t("Coming stops")}</h2>
        <${StopList} stops=${coming} />
        ${reply?.ok && !coming.length && html`<p class="note">${t("No stop is planned in this time.")}</p>`}
        <p class="bad">${refusalOf(reply)}</p>
      </section>
    </div>
    <section id="month" class="panel">
      <div class="heading">
        <h2>${dayRange(first, addDays(first, DAYS - 1))}</h2>
        <div class="segments">
          <button aria-label=${t("Earlier")} disabled=${!page} onClick=${turn(-1)}>‹</button><button aria-label=${t("Later")} onClick=${turn(1)}>›</button>
        </div>
      </div>
      <${Weeks} first=${first} stops=${stops} chosen=${chosen} choose=${choose} />
      ${reply?.maintenance?.omitted && html`<p class="note">${t("and {n} more", { n: reply.maintenance.omitted })}</p>`}
    </section>`;
}
