import { find, sentence, toast } from "./dom.js";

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

// act posts from a button that has no dialog to show a refusal in.
export const act = (path, body) => post(path, body).catch((error) => toast(error.message, "bad"));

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

// onSubmit gives action the form's fields and the value of the button that was pressed.
export function onSubmit(dialog, action) {
  find("[data-close]", dialog).addEventListener("click", () => dialog.close());
  find("form", dialog).addEventListener("submit", (event) => {
    event.preventDefault();
    const fields = Object.fromEntries(new FormData(event.target));
    attempt(dialog, () => action(fields, event.submitter?.value));
  });
}
