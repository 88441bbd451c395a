import { ms, now, seconds, spoken } from "../core/calendar.js";
import { t } from "../core/language.js";

/**
 * limitsOf gives each limit of a maintenance by use, with the share of it that is used up.
 * @param {Usage} usage
 */
export function limitsOf({ running, every_running, jobs, every_jobs, pieces = 0, every_pieces, since, every_elapsed }) {
  const elapsed = Math.max(0, now() - ms(since)) || 0;
  return [
    every_running && { share: running / every_running, text: t("{used} of {limit} running", { used: seconds(running), limit: seconds(every_running) }) },
    every_jobs && { share: jobs / every_jobs, text: t("{used} of {limit} jobs", { used: jobs, limit: every_jobs }) },
    every_pieces && { share: pieces / every_pieces, text: t("{used} of {limit} pieces", { used: pieces, limit: every_pieces }) },
    every_elapsed && { share: elapsed / 1000 / every_elapsed, text: t("{used} of {limit} since the last service", { used: spoken(elapsed), limit: seconds(every_elapsed) }) },
  ].filter((limit) => !!limit);
}
