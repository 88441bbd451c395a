// The forms that add a job, edit one, and pin one before another.

import { forInput } from "../core/calendar.js";
import { Dialog, Field, filledIn, showDialog } from "../core/dialog.js";
import { html, useState } from "../core/html.js";
import { joined, t } from "../core/language.js";
import { live, machineName } from "../core/live.js";
import { notesOf, post } from "../core/request.js";
import { KnownProducts, usesProducts } from "./lot.js";
import { Price, ending, hasEnded, offerReopen, updateJob, usePrices } from "./price.js";

const MOST_SUGGESTED = 50;

/**
 * termsOf makes a request's fields of a form's, which has the times in minutes.
 * @param {Fields} fields
 * @returns {JsonObject}
 */
const termsOf = (fields) =>
  Object.fromEntries(Object.entries(fields).map(([name, text]) => {
    if (name === "p1" || name === "p2") return [name, Math.round(Number(text) * 60e3) / 1000];
    return [name, !text ? "none" : name === "quantity" || name === "weight" ? Number(text) : text];
  }));

/** @param {{machine: number, value?: string}} props and the input's attributes */
const Minutes = ({ machine, ...rest }) =>
  html`<${Field} label=${t("Minutes on {machine}", { machine: machineName(machine) })} name="p${machine}" data-unit="min" type="number" min="0" step="any" ...${rest} />`;

/** @param {{values?: Fields}} props */
const LotFields = ({ values }) => html`
  <${Field} label=${t("Product (optional)")} name="product" list="products" maxlength="128" value=${values?.product} />
  <${Field} label=${t("Pieces (optional)")} name="quantity" type="number" min="1" step="1" value=${values?.quantity} />
  <${KnownProducts} />`;

/** @param {{values?: Fields}} props */
const Urgency = ({ values }) => html`
  <${Field} label=${t("Due (optional)")} name="due" type="datetime-local" value=${values?.due} />
  <${Field} label=${t("Weight")} name="weight" type="number" min="0" step="any" required value=${values?.weight ?? 1} />`;

function AddDialog() {
  const [typed, setTyped] = useState(/** @type {Fields} */ ({}));
  const [quote, setQuote] = useState(/** @type {{of: string, reply: Reply} | undefined} */ (undefined));
  /** @type {(action: string) => (fields: Fields) => Promise<string | void>} */
  const run = (action) => async (fields) => {
    const reply = await post(`job/${action}`, termsOf(filledIn(fields)));
    const job = reply.jobs?.[0];
    if (job?.ended && hasEnded(job)) return offerReopen(job);
    if (reply.duplicate || !job) return t("Job {job} was there already.", { job: fields.id });
    if (action === "quote") {
      setTyped(fields);
      return setQuote({ of: JSON.stringify(fields), reply });
    }
    return joined([t(job.end2 ? "Job {job} is added, and should end {ending}." : "Job {job} is added, but has no place in the plan.", { job: job.id, ending: ending(job) }), notesOf(reply)], " ");
  };
  // A product can supply the times.
  const times = { required: !typed.product, placeholder: typed.product ? t("from the product") : "" };
  const choices = [{ label: t("When would it end?"), value: "quote", run: run("quote") }, { label: t("Add job"), value: "add", tone: "primary", run: run("add") }];
  return html`<${Dialog} id="add" title=${t("Add a job")} choices=${choices} onInput=${setTyped}>
    <div class="fields">
      <${Field} label=${t("Job")} name="id" required maxlength="128" wide focus />
      ${usesProducts() && html`<${LotFields} />`}
      <${Minutes} machine=${1} ...${times} /><${Minutes} machine=${2} ...${times} />
      <${Urgency} />
    </div>
    ${quote?.of === JSON.stringify(typed) && html`<${Price} reply=${quote.reply} />`}
  <//>`;
}

export const openAdd = () => showDialog(AddDialog);

/**
 * faultOf names a form's first invalid field, with the browser's reason. The browser shows none while the form's button is disabled.
 * @param {HTMLFormElement} form
 */
function faultOf(form) {
  const field = form.querySelector("input:invalid");
  return field instanceof HTMLInputElement ? `${field.labels?.[0].textContent}: ${field.validationMessage}` : "";
}

/**
 * PricedForm prices a change while it is typed, and allows it once the price is in view.
 * @param {{id: string, title: string, label: string, change: (fields: Fields) => JsonObject | undefined, onInput?: (fields: Fields) => void, children?: Markup}} props
 */
function PricedForm({ id, title, label, change, onInput, children }) {
  const [body, setBody] = useState(/** @type {JsonObject | undefined} */ (undefined));
  const [fault, setFault] = useState("");
  const prices = usePrices("job/update", body ? [body] : []);
  /** @type {(fields: Fields, form: HTMLFormElement) => void} */
  const input = (fields, form) => {
    setBody(form.checkValidity() ? change(fields) : undefined);
    setFault(faultOf(form));
    onInput?.(fields);
  };
  return html`<${Dialog} id=${id} title=${title} onInput=${input} choices=${[{ label, tone: "primary", disabled: !prices, run: () => body && updateJob(body) }]}>
    ${children}${body && html`<${Price} reply=${prices?.[0]} />`}${fault && html`<p class="price bad">${fault}</p>`}
  <//>`;
}

/**
 * openEdit sends only the fields that were changed, so that it undoes nobody else's change, and a new quantity brings its own times.
 * @param {Job} job
 * @param {JobTerms} terms
 */
export function openEdit({ id, state, between }, terms) {
  const minutes = (length = 0) => String(Number((length / 60).toFixed(3)));
  /** @type {Fields} */
  const values = {
    product: terms.product ?? "", quantity: String(terms.quantity ?? ""), p1: minutes(terms.p1), p2: minutes(terms.p2),
    due: terms.due ? forInput(terms.due) : "", weight: String(terms.weight ?? 1), release: terms.release ? forInput(terms.release) : "",
  };
  const begun = between || ["machine1", "between", "machine2"].includes(state);
  /** @param {Fields} fields */
  function change(fields) {
    const changed = Object.entries(fields).filter(([name, text]) => text !== values[name]);
    return changed.length ? { id, ...termsOf(Object.fromEntries(changed)) } : undefined;
  }
  showDialog(() => html`<${PricedForm} id="edit" title=${t("Edit job {job}", { job: id })} label=${t("Save")} change=${change}>
    <div class="fields">
      <${Urgency} values=${values} />
      ${!begun && (usesProducts() || values.quantity) && html`<${LotFields} values=${values} />`}
      <${Minutes} machine=${1} value=${values.p1} required disabled=${begun} />
      <${Minutes} machine=${2} value=${values.p2} required disabled=${state === "machine2"} />
      ${!begun && html`<${Field} label=${t("Not before")} name="release" type="datetime-local" value=${values.release} required=${Boolean(values.release)} />`}
    </div>
  <//>`);
}

/** @param {{job: Job}} props */
function PinDialog({ job }) {
  const [typed, setTyped] = useState(/** @type {Fields} */ ({ before: "" }));
  const others = live.plan.jobs.filter(({ id, state }) => state === "waiting" && id !== job.id && id.includes(typed.before)).slice(0, MOST_SUGGESTED);
  /** @param {Fields} fields */
  const change = ({ before }) => ({ id: job.id, if_state: job.state, before });
  return html`<${PricedForm} id="pin" title=${t("Pin job {job} before another", { job: job.id })} label=${t("Pin it")} change=${change} onInput=${setTyped}>
    <${Field} label=${t("It runs before job")} name="before" list="waiting" required maxlength="128" focus />
    <datalist id="waiting">${others.map(({ id }) => html`<option value=${id} />`)}</datalist>
  <//>`;
}

/** @param {Job} job */
export const openPin = (job) => showDialog(() => html`<${PinDialog} job=${job} />`);
