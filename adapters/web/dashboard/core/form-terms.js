// The daemon names a request's fields, and gives lengths in seconds. A person sees a form's labels, and types in its units.

/** @type {Record<string, number | undefined>} */
const SECONDS_IN = { min: 60, h: 3600 };

/**
 * inputFor finds the open dialog's input for a request's field, by its name or its data-field.
 * @param {string} field
 * @returns {HTMLInputElement | null}
 */
const inputFor = (field) => document.querySelector(`dialog[open] label > :is([name="${CSS.escape(field)}"], [data-field="${CSS.escape(field)}"])`);

/** @param {string} field */
function labelOf(field) {
  const label = inputFor(field)?.parentElement?.firstChild?.textContent;
  return label ? `“${label}”` : field;
}

/**
 * inFormTerms gives a refusal's message with the labels of the open dialog, and with the length that was typed in its input's data-unit.
 * Text in quotation marks is a person's own, and stays.
 * @param {{field?: string, message: string}} error
 */
export function inFormTerms({ field = "", message }) {
  const input = inputFor(field);
  if (!input) return message;
  const { unit = "" } = input.dataset;
  const seconds = SECONDS_IN[unit];
  return message.replace(/"(?:[^"\\]|\\.)*"|\b(\w+): (?:(\1 )|(-?[\d.e+]+)(?: s)? (?=is ))?|\bp[12]\b/g, (/** @type {string} */ whole, name, repeated, length) => {
    if (!name) return whole.startsWith('"') ? whole : labelOf(whole);
    if (name !== field) return whole;
    if (repeated) return `${labelOf(field)} `;
    return length && seconds ? `${labelOf(field)}: ${Number((length / seconds).toFixed(3))} ${unit} ` : labelOf(field) + whole.slice(field.length);
  });
}
