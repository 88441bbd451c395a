// The daemon's payloads, as far as the dashboard reads them; docs/reference has their fields.
// Only the type checker reads this file, and its underscore keeps it out of the binary.

/** @typedef {import("preact").ComponentChildren} Markup */
/** @typedef {keyof typeof import("./core/phrases.js").GERMAN} Phrase */
/** @typedef {string | number | boolean | null | Json[] | JsonObject} Json */
/** @typedef {{[key: string]: Json | undefined}} JsonObject */
/** @typedef {Record<string, string>} Fields what a form holds, by name */

/** @typedef {{product?: string, quantity?: number}} Lot */
/** @typedef {Lot & {job: string, start: string, end: string}} Operation */
/** @typedef {Operation & {order: number, remaining?: number, progress?: number, pieces?: number, data?: JsonObject}} Current */
/** @typedef {{machine: number, job: string, from?: string, to?: string, start: string, end: string, by?: string, order?: number}} Changeover */

/**
 * @typedef {object} Machine
 * @property {number} machine
 * @property {string} [name]
 * @property {string} feedback
 * @property {string} status
 * @property {string} [mounted]
 * @property {string} [reason]
 * @property {string[]} [down_reasons]
 * @property {boolean} [reports_itself]
 * @property {boolean} link_up
 * @property {string} [link_reason]
 * @property {Current} [current]
 * @property {Operation} [next]
 * @property {Changeover} [changeover]
 * @property {{code: string, reason: string, until?: string, job?: string}} [idle]
 */

/**
 * @typedef {{window: string, machine: number, wear: number, running: number, every_running?: number, jobs: number, every_jobs?: number,
 *   pieces?: number, every_pieces?: number, since?: string, every_elapsed?: number}} Usage
 */

/**
 * @typedef {{timezone: string, transfer: string, paused: boolean, finishing?: boolean, warnings?: string[], open_jobs: number, late_jobs: number,
 *   catalogue?: boolean, buffer?: string[], buffer_size?: number, usage?: Usage[], machines: Machine[]}} CellState
 */

/** @typedef {Lot & {p1?: number, p2?: number, cycle1?: number, cycle2?: number, weight?: number, due?: string, release?: string, data?: JsonObject}} JobTerms */

/**
 * @typedef {Lot & {id: string, state: string, start1?: string, end1?: string, leaves1?: string, start2?: string, end2?: string, end2_p90?: string,
 *   on_time?: number, due?: string, late?: number, next?: boolean, before?: string, position2?: number, reason?: string, between?: boolean,
 *   ended?: string, duplicate?: boolean}} Job
 */

/**
 * @typedef {{id: string, machine?: number, kind: string, start: string, end: string, provisional?: boolean, status?: string, uid?: string,
 *   window?: string, occurrence?: string, crew?: string}} Stop
 */

/**
 * @typedef {{revision: number, jobs: Job[], unplanned: Job[], windows: Stop[], changeovers?: Changeover[], cost: number, lower_bound: number,
 *   optimal: boolean, overtaking?: boolean, bound_covers?: string, assumptions?: string[]}} Plan
 */

/** @typedef {{time: string, event: string, message: string, job?: string, machine?: number, window?: string, reopen_at?: number[]}} Notice */
/** @typedef {{cell: string, view_only?: boolean, can_log_in?: boolean}} Hello */
/** @typedef {{kind: string, text: string, minutes: number, machine?: number, window?: string, jobs?: string[]}} Cause */
/** @typedef {Job & {arrived: string, work_minutes: number, summary: string, causes?: Cause[], job?: JobTerms}} Explanation */
/** @typedef {{delayed: number, delays: {id: string, seconds: number, made_late?: boolean}[], made_late?: number, made_on_time?: string[]}} Quote */
/** @typedef {{start: string, added_cost: number}} SlotCost */
/** @typedef {SlotCost & {end: string, finish_delay: number, made_late: string[], off_hours?: boolean}} Slot */
/** @typedef {{added: number, finish_sooner: number, sooner: number, late_before: number, late_after: number, made_on_time?: string[], made_planned?: string[]}} Gain */
/** @typedef {{added: number, changed: number, cancelled: number, under_way: number, ended: number, unchanged: number, changes?: {id: string, change: string, fields?: string[]}[]}} Imported */
/** @typedef {{sheets?: string[], columns?: {heading: string, field?: string, unit?: string}[], count: number, first?: (JobTerms & {id: string})[]}} Reading */

/**
 * @typedef {Lot & {number?: number, kind: string, start: string, end: string, machine?: number, job?: string, window?: string, outcome?: string,
 *   reason?: string, event?: string, message?: string, request?: string, login?: string}} Entry
 */

/**
 * @typedef {{start: string, end: string, jobs_done: number, pieces_done: number, jobs_scrapped: number, pieces_scrapped: number, jobs_with_due: number,
 *   jobs_late: number, on_time?: number, flow_time?: number,
 *   machines: {machine: number, time: Record<string, number>, availability?: number, performance?: number, quality?: number, oee?: number}[]}} Figures
 */

/**
 * @typedef {Figures & {periods?: Figures[], stops?: {machine: number, state: string, reason?: string, count: number, seconds: number}[],
 *   products?: {product?: string, machine: number, kind: string, count: number, planned: number, expected: number, real: number}[],
 *   shifts?: {start: string, end: string, jobs_done: number, jobs_planned: number, pieces_done: number, pieces_planned: number}[]}} ProductionReport
 */

/**
 * @typedef {object} Reply
 * @property {boolean} ok
 * @property {boolean} [duplicate]
 * @property {{code: string, field?: string, message: string}} [error]
 * @property {string[]} [notes]
 * @property {Job[]} [jobs]
 * @property {Quote} [quote]
 * @property {Explanation} [explanation]
 * @property {{job: string}[]} [conflicts]
 * @property {Slot[]} [options]
 * @property {SlotCost[]} [curve]
 * @property {Gain} [gain]
 * @property {Imported} [import]
 * @property {Reading} [reading]
 * @property {{stops?: Stop[], omitted?: number}} [maintenance]
 * @property {{entries?: Entry[], next?: number}} [history]
 * @property {ProductionReport} [report]
 * @property {{times?: {product: string, machine: number, kind: string, factor: number, used?: boolean}[]}} [learned]
 */
