// A screen's language and theme come from its address, else from what was last chosen on it.

/** @param {string} name */
function stored(name) {
  try {
    return localStorage.getItem(name);
  } catch {
    return null; // a kiosk may forbid storage
  }
}

/** @param {string} name */
const chosen = (name) => new URLSearchParams(location.search).get(name) ?? stored(name);

export const preferences = {
  lang: /^de\b/i.test(chosen("lang") ?? navigator.language) ? "de" : "en",
  theme: chosen("theme") === "light" ? "light" : "dark",
};

function apply() {
  document.documentElement.lang = preferences.lang;
  document.documentElement.dataset.theme = preferences.theme;
}

/**
 * prefer also puts the choice into the address, so that a bookmark keeps it.
 * @param {"lang" | "theme"} name
 * @param {string} value
 */
export function prefer(name, value) {
  preferences[name] = value;
  apply();
  const address = new URL(location.href);
  address.searchParams.set(name, value);
  history.replaceState(null, "", address.search + address.hash);
  try {
    localStorage.setItem(name, value);
  } catch {
    // The address still holds it.
  }
}

apply();
