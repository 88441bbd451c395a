// Preact puts every value into the page as a text node or an attribute, so a job's id can never become markup.

import htm from "../third-party/htm.js";
import { h } from "../third-party/preact.js";

export { useEffect, useLayoutEffect, useMemo, useRef, useState } from "../third-party/hooks.js";
export { render } from "../third-party/preact.js";

export const html = htm.bind(h);
