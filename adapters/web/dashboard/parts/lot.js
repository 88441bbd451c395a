import { html } from "../core/html.js";
import { number, t } from "../core/language.js";
import { live } from "../core/live.js";

// A product's colour comes from its name alone, so it is the same on every screen and in the SVG of `tandem solve`.
const HUES = [28, 48, 75, 120, 160, 185, 205, 230, 265, 295, 325];
const TONES = ["75%, 68%", "85%, 84%", "35%, 66%"];
const encoder = new TextEncoder();

/** @param {string} [product] */
export function productColour(product) {
  if (!product) return "#c9ced6";
  const hash = encoder.encode(product).reduce((sum, byte) => Math.imul(sum ^ byte, 16777619) >>> 0, 2166136261); // FNV-1a
  return `hsl(${HUES[hash % HUES.length]}, ${TONES[hash % TONES.length]})`;
}

/** @param {Lot} lot */
export const lotOf = ({ product, quantity }) => (!quantity ? (product ?? "") : product ? `${number(quantity)} × ${product}` : t("{n} piece|{n} pieces", { n: quantity }));

/**
 * Product shows a text behind a patch of the product's colour.
 * @param {{product?: string, text: string}} props
 */
export const Product = ({ product, text }) => text && html`<span class="product" style=${{ "--product": productColour(product) }}>${text}</span>`;

/** @param {{lot: Lot}} props */
export const LotLabel = ({ lot }) => html`<${Product} product=${lot.product} text=${lotOf(lot)} />`;

export const usesProducts = () => live.products.size > 0 || Boolean(live.state.catalogue);

/** KnownProducts has the suggestions of a field with list="products". */
export const KnownProducts = () => html`<datalist id="products">${[...live.products].map((name) => html`<option value=${name} />`)}</datalist>`;

/**
 * JobData shows a job's data, a line for each key.
 * @param {{data?: JsonObject}} props
 */
export const JobData = ({ data }) =>
  data && html`<dl class="data">${Object.entries(data).map(([key, value]) => html`<dt>${key}</dt><dd>${typeof value === "string" ? value : JSON.stringify(value)}</dd>`)}</dl>`;
