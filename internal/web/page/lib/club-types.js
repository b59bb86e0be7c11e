// Members, practice and records, as the station's API gives them.

/** @typedef {{class: string, transponders: string[]}} Car */

/**
 * @typedef {object} Member
 * @property {number} id
 * @property {string} name
 * @property {string} [spoken]
 * @property {Car[]} cars
 * @property {boolean} [anonymous]
 */

/**
 * @typedef {object} Figures
 * @property {number} lap_count
 * @property {number} [best_s]
 * @property {number} [best_in_a_row_s]
 * @property {number} [average_s]
 * @property {number} [consistency_s]
 */

/** @typedef {{member?: number, name: string, class: string, car: string}} Driven Who drove, and what. */
/** @typedef {Figures & {start: string, laps: number[], uncounted?: number[]}} Stint */
/** @typedef {Driven & Figures & {last_s: number, last_at: string, stints?: Stint[]}} PracticeRow */
/** @typedef {Driven & {layout: string, time_s: number, at: string, ref: number, race?: number}} Best */
/** @typedef {{day: string, layout: string, in_a_row: number, drivers: PracticeRow[], records: Best[]}} Board */
/** @typedef {{id: number, name: string, since?: string}} Layout */
/** @typedef {{layout: string, layouts: Layout[], classes: {name: string, bests: Best[]}[], struck: Best[]}} Records */
/** @typedef {Figures & {day: string, class: string, layout: string}} Visit */
/** @typedef {{member: Member, in_a_row: number, bests: Best[], days: Visit[]}} History */

export {};
