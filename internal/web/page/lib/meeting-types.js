// What the station says of meetings and championships. docs/api.md describes each field.

/** @import {Rules} from "./types.js" */

/**
 * @typedef {object} Format
 * @property {number} heat_size
 * @property {string} seeding
 * @property {number} rounds
 * @property {"points" | "best_run" | "best3"} qualifying
 * @property {number} counted_rounds
 * @property {string} scale
 * @property {number} final_size
 * @property {string} final_split
 * @property {number} bump_ups
 * @property {number} legs
 * @property {number} counted_legs
 * @property {string} legs_in
 * @property {string} leg_ties
 * @property {Bracket | null} [bracket]
 * @property {string} bracket_final
 * @property {Rules} race
 * @property {Rules} [final_race]
 * @property {{duration_s?: number, laps?: number}[]} [final_lengths]
 * @property {string[]} [channels]
 */

/** @typedef {{seed?: number, race?: number, place?: number}} Source */
/** @typedef {{name: string, races: Source[][], places: Source[][]}} Bracket */
/** @typedef {{id: string, name: string, description: string, format: Format}} Preset */
/** @typedef {{presets: Preset[], brackets: Bracket[]}} Formats */

/**
 * @typedef {object} MeetingEntry
 * @property {number} id
 * @property {string} name
 * @property {number} member
 * @property {string} class
 * @property {string[]} transponders
 * @property {boolean} [withdrawn]
 * @property {boolean} [disqualified]
 * @property {{race: string, transponders: string[]}[]} [loans]
 */

/** @typedef {{entry?: number, name?: string, transponders?: string[], channel?: string, from?: string}} Seat */

/**
 * @typedef {object} PlannedRace
 * @property {string} key
 * @property {string} name
 * @property {string} class
 * @property {number} [round]
 * @property {number} [heat]
 * @property {string} [final]
 * @property {number} [leg]
 * @property {"waiting" | "planned" | "ready" | "running" | "finished" | "cancelled"} state
 * @property {number} [race]
 * @property {Seat[]} grid
 * @property {string[]} [marshals]
 */

/**
 * @typedef {object} Score
 * @property {number} [race]
 * @property {number} [laps]
 * @property {number} [total_s]
 * @property {number} [best_s]
 * @property {boolean} [disqualified]
 * @property {number} [place]
 * @property {number} [points]
 * @property {boolean} [counted]
 */

/**
 * @typedef {object} Placing
 * @property {number} position
 * @property {string} name
 * @property {number} entry
 * @property {number} [points]
 * @property {Score[]} [scores]
 * @property {number} [wins]
 * @property {string} [from]
 * @property {string} [tie_break]
 * @property {"withdrawn" | "disqualified"} [status]
 */

/** @typedef {{name: string, finished: boolean, not_run?: boolean, rows: Placing[]}} Final */

/**
 * @typedef {object} MeetingClass
 * @property {string} name
 * @property {Format} format
 * @property {MeetingEntry[]} entries
 * @property {number[][]} heats
 * @property {number[]} [lost_rounds]
 * @property {number} counted_rounds
 * @property {Placing[]} qualifying
 * @property {boolean} qualified
 * @property {boolean} drawn
 * @property {Final[]} finals
 * @property {Placing[]} overall
 * @property {boolean} finished
 */

/**
 * @typedef {object} Meeting
 * @property {number} id
 * @property {string} name
 * @property {string} created
 * @property {string} revision
 * @property {{next_s: number, start_s: number}} timer
 * @property {{next_s: number, start_s: number}} [stopped_timer]
 * @property {{by_crossing: boolean, classes: string[]}} [sign_on]
 * @property {MeetingClass[]} classes
 * @property {PlannedRace[]} races
 * @property {string} [next]
 * @property {boolean} finished
 * @property {{text: string, redraw?: string}[]} warnings
 * @property {{made: string, text: string}[]} log
 */

/**
 * @typedef {object} MeetingNow
 * @property {number} id
 * @property {string} name
 * @property {string} revision
 * @property {PlannedRace} [current]
 * @property {PlannedRace[]} coming
 * @property {{step: "next" | "start", due: string}} [timer]
 * @property {boolean} finished
 */

/** @typedef {{id: number, name: string, created: string, entries: number}} MeetingSummary */

/**
 * @typedef {object} Championship
 * @property {number} id
 * @property {string} name
 * @property {number[]} meetings
 * @property {number[]} points
 * @property {number} counted
 * @property {number} top_qualifier_bonus
 * @property {number} win_bonus
 * @property {string} ties
 * @property {boolean} keep_disqualified
 */

/** @typedef {{place?: number, points: number, bonus?: number, dropped?: boolean, disqualified?: boolean}} DayScore */
/** @typedef {{position: number, name: string, points: number, days: DayScore[], tie_break?: string}} TableRow */
/** @typedef {Championship & {days: MeetingSummary[], classes: {name: string, rows: TableRow[]}[]}} ChampionshipTable */

export {};
