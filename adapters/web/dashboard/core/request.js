import { inFormTerms } from "./form-terms.js";
import { useEffect, useRef, useState } from "./html.js";
import { joined, sentence, t, translated } from "./language.js";

const PATIENCE = 20e3;
const SETTLE = 120; // before a query is sent, so that dragging or typing sends one and not many
const REFRESH_REST = 2000;

let posted = 0; // how many of this screen's requests have succeeded

/**
 * addressOf leaves out any login in the page's own address, which fetch would refuse.
 * @param {string} path
 */
export const addressOf = (path) => new URL(path, location.origin + location.pathname).href;

/**
 * send resolves to the daemon's reply, also if that is a refusal. Without a body it is a GET.
 * @param {string} path
 * @param {JsonObject | Blob} [body]
 * @returns {Promise<Reply>}
 */
export async function send(path, body) {
  const content = body && { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) };
  try {
    return await (await fetch(addressOf(`api/${path}`), { ...content, signal: AbortSignal.timeout(PATIENCE) })).json();
  } catch {
    return { ok: false, error: { code: "", message: t("Tandem did not answer. It is safe to try again.") } };
  }
}

/** @param {Reply} [reply] */
export const refusalOf = (reply) => (reply?.error ? joined([translated("error", reply.error.code), sentence(inFormTerms(reply.error))], ": ") : "");

/** @param {Reply} reply */
export const notesOf = (reply) => (reply.notes ?? []).map((note) => sentence(note).replace(/\.?$/, ".")).join(" ");

/**
 * post resolves to the daemon's reply, or throws its refusal.
 * @param {string} path
 * @param {JsonObject | Blob} [body]
 */
export async function post(path, body = {}) {
  const reply = await send(path, body);
  if (!reply.ok) throw new Error(refusalOf(reply));
  posted++;
  return reply;
}

/**
 * useLoaded gives what load resolves to, and only while it is the answer for this key. An empty key loads nothing.
 * A new version loads it again, after a rest unless this screen has changed something, and the old answer stays in view meanwhile.
 * @template T
 * @param {string} key
 * @param {() => Promise<T>} load
 * @param {string | number} [version]
 * @returns {T | undefined}
 */
export function useLoaded(key, load, version = 0) {
  const [loaded, setLoaded] = useState(/** @type {{key: string, value: T} | undefined} */ (undefined));
  const latest = useRef(version);
  latest.current = version;
  useEffect(() => {
    if (!key) return undefined;
    let wanted = true;
    /** @type {string | number | undefined} */
    let loadedVersion;
    let postedBefore = posted;
    let resting = false;
    let rest = 0;
    async function refresh() {
      if (loadedVersion === latest.current || (resting && postedBefore === posted)) return void (timer = setTimeout(refresh, SETTLE));
      [loadedVersion, postedBefore] = [latest.current, posted];
      const value = await load();
      if (!wanted) return;
      setLoaded({ key, value });
      resting = true;
      clearTimeout(rest);
      rest = setTimeout(() => (resting = false), REFRESH_REST);
      timer = setTimeout(refresh, SETTLE);
    }
    let timer = setTimeout(refresh, SETTLE);
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [key]);
  return loaded?.key === key ? loaded.value : undefined;
}

/**
 * useReply keeps the reply of a GET up to date.
 * @param {string} path
 * @param {string | number} [version]
 */
export const useReply = (path, version) => useLoaded(path, () => send(path), version);
