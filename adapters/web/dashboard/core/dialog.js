// One dialog is open at a time, and one message shows at the foot of the page.

import { html, useLayoutEffect, useRef, useState } from "./html.js";
import { t } from "./language.js";
import { live, redraw } from "./live.js";

const TOAST_TIME = 6000;

/** @typedef {() => Promise<string | void>} Action resolves to what the person is told, or throws its refusal */

/** @type {{serial: number, content?: () => Markup}} */
const opened = { serial: 0 };
let message = { text: "", tone: "", until: 0 };

/** @param {() => Markup} [content] none closes the dialog */
export function showDialog(content) {
  Object.assign(opened, { serial: opened.serial + 1, content });
  redraw();
}

/** @param {string} text */
export function toast(text, tone = "good") {
  message = { text, tone, until: performance.now() + Math.max(TOAST_TIME, 60 * text.length) };
  redraw();
}

/**
 * act runs the action of a button that has no dialog.
 * @param {Action} action
 */
export const act = (action) => void action().then((text) => text && toast(text, "warn"), (error) => toast(error.message, "bad"));

export const Overlays = () => html`
  ${opened.content && html`<${opened.content} key=${opened.serial} />`}
  <p id="toast" role="status" class=${message.tone}>${performance.now() < message.until && message.text}</p>`;

/**
 * @typedef {object} Choice a button at the foot of a dialog
 * @property {string} label
 * @property {(fields: Fields) => Promise<string | void> | void} run A text that it resolves to closes the dialog, and is shown.
 * @property {string} [value]
 * @property {string} [tone]
 * @property {boolean} [disabled]
 */

/**
 * Dialog is a form in a modal dialog. Unless a field asks for it, the focus is on the way out, so that a stray Enter chooses nothing.
 * @param {{id: string, title: string, choices?: (Choice | false | undefined)[], hidden?: Choice[], onInput?: (fields: Fields, form: HTMLFormElement) => void, children?: Markup}} props
 *   hidden are the choices whose buttons stand among the children
 */
export function Dialog({ id, title, choices = [], hidden = [], onInput, children }) {
  const element = useRef(/** @type {HTMLDialogElement | null} */ (null));
  const { current: serial } = useRef(opened.serial);
  const [{ busy, refusal }, setProgress] = useState({ busy: false, refusal: "" });
  const close = () => serial === opened.serial && showDialog();
  const offered = choices.filter((choice) => !!choice).map((choice, i) => ({ value: String(i), ...choice }));
  /** @param {HTMLFormElement} form */
  const fieldsOf = (form) => /** @type {Fields} */ (Object.fromEntries(new FormData(form)));

  useLayoutEffect(() => {
    const dialog = element.current;
    dialog?.showModal();
    /** @type {HTMLElement | null | undefined} */ (dialog?.querySelector("[data-focus], [data-close]"))?.focus({ preventScroll: true });
    return () => dialog?.close();
  }, []);

  /** @param {SubmitEvent & {currentTarget: HTMLFormElement}} event */
  async function submit(event) {
    event.preventDefault();
    const choice = [...offered, ...hidden].find(({ value }) => value === event.submitter?.getAttribute("value"));
    if (busy || !choice) return;
    setProgress({ busy: true, refusal: "" });
    try {
      const done = await choice.run(fieldsOf(event.currentTarget));
      setProgress({ busy: false, refusal: "" });
      if (!done) return;
      live.changes++;
      close();
      toast(done);
    } catch (error) {
      const text = error instanceof Error ? error.message : String(error);
      if (serial === opened.serial) setProgress({ busy: false, refusal: text });
      else toast(text, "bad");
    }
  }

  /** @param {Event & {currentTarget: HTMLFormElement}} event */
  function input({ currentTarget }) {
    if (refusal) setProgress({ busy, refusal: "" }); // it was about other values
    onInput?.(fieldsOf(currentTarget), currentTarget);
  }

  return html`<dialog id=${id} ref=${element} aria-labelledby="dialog-title" onClose=${close}>
    <form onSubmit=${submit} onInput=${input} onChange=${input} aria-busy=${busy}>
      <h2 id="dialog-title">${title}</h2>
      <div class="content">${children}</div>
      <output class="bad">${refusal}</output>
      <footer>
        <button type="button" data-close onClick=${() => element.current?.close()}>${t("Close")}</button>
        ${offered.map(({ label, value, tone, disabled }) => html`<button key=${value} value=${value} class=${tone} disabled=${busy || disabled}>${label}</button>`)}
      </footer>
    </form>
  <//>`;
}

/**
 * ask offers actions by their labels.
 * @param {string} title
 * @param {string} text
 * @param {Record<string, Action>} actions
 */
export function ask(title, text, actions) {
  const choices = Object.entries(actions).map(([label, action], i) => ({ label, tone: i ? "" : "primary", run: async () => (await action()) || t("Done.") }));
  showDialog(() => html`<${Dialog} id="question" title=${title} choices=${choices}>${text && html`<p>${text}</p>`}<//>`);
}

/**
 * Field is a labelled input. What was typed stays, whatever value is given later.
 * @param {{label: string, value?: string | number, wide?: boolean, focus?: boolean}} props and the input's attributes
 */
export function Field({ label, value, wide, focus, ...attributes }) {
  const { current: first } = useRef(value);
  return html`<label class=${wide && "wide"}>${label}<input autocomplete="off" defaultValue=${first} data-focus=${focus} ...${attributes} /></label>`;
}

/** @param {{label: string, options: [string, string][]}} props each option's value and text, and the select's attributes */
export const Select = ({ label, options, ...attributes }) =>
  html`<label>${label}<select ...${attributes}>${options.map(([value, text]) => html`<option key=${value} value=${value}>${text}</option>`)}</select></label>`;

/**
 * filledIn leaves out the fields that are empty.
 * @param {Fields} fields
 */
export const filledIn = (fields) => Object.fromEntries(Object.entries(fields).filter(([, value]) => value));
