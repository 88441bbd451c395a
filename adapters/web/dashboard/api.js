import { button, find, sentence, show, toast } from "./dom.js";

// post resolves to the daemon's reply, or throws its refusal.
export async function post(path, body = {}) {
  let reply;
  try {
    const response = await fetch(new URL(`api/${path}`, location.origin + location.pathname), {
      method: "POST",
      body: body instanceof Blob ? body : JSON.stringify(body),
      signal: AbortSignal.timeout(20e3),
    });
    reply = await response.json();
  } catch {
    throw new Error("Tandem did not answer. It is safe to try again.");
  }
  if (!reply.ok) throw new Error(reply.error.message);
  return reply;
}

/**
 * act runs the action of a button that has no dialog, and shows its refusal or the text that it returns.
 * @param {() => Promise<string | undefined>} action
 */
export const act = (action) => action().then((text) => text && toast(text, "warn"), (error) => toast(error.message, "bad"));

export function tell(dialog, text, tone = "") {
  const output = find("output", dialog);
  output.className = tone;
  output.textContent = sentence(text);
}

export function open(dialog) {
  tell(dialog, "");
  dialog.showModal();
}

// attempt runs a dialog's action with its buttons off. If the action
// returns a text, that is the end of it: the dialog closes and the text shows.
export async function attempt(dialog, action) {
  const buttons = dialog.querySelectorAll("button:not([data-close])");
  buttons.forEach((button) => (button.disabled = true));
  tell(dialog, "");
  try {
    const done = await action();
    if (done) {
      dialog.close();
      toast(done);
    }
  } catch (error) {
    tell(dialog, error.message, "bad");
  } finally {
    buttons.forEach((button) => (button.disabled = false));
  }
}

const question = find("#question");
const goBack = find("[data-close]", question);
goBack.addEventListener("click", () => question.close());

/**
 * ask offers choices by their labels. The focus is on the way out, so that a stray Enter chooses none.
 * @param {string} title
 * @param {string} text
 * @param {Record<string, () => Promise<string | undefined>>} choices
 */
export function ask(title, text, choices) {
  show(find("h2", question), title);
  show(find("p", question), text);
  const buttons = Object.entries(choices).map(([label, action], i) => button(label, () => attempt(question, async () => (await action()) || "Done."), i ? "" : "primary"));
  find("footer", question).replaceChildren(goBack, ...buttons);
  open(question);
}

// onSubmit gives action the form's fields and the value of the button that was pressed.
export function onSubmit(dialog, action) {
  find("[data-close]", dialog).addEventListener("click", () => dialog.close());
  find("form", dialog).addEventListener("submit", (event) => {
    event.preventDefault();
    const fields = Object.fromEntries(new FormData(event.target));
    attempt(dialog, () => action(fields, event.submitter?.value));
  });
}
