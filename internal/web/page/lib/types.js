// The station's JSON, as far as the page uses it. docs/api.md describes the fields.

/**
 * @typedef {object} Rules
 * @property {string} name
 * @property {"practice" | "timed" | "laps" | "distance" | "qualifying"} kind
 * @property {"laps" | "best" | "best3"} rank
 * @property {number} duration_s
 * @property {number} laps
 * @property {number} countdown_s
 * @property {number} min_lap_s
 * @property {number} grace_s
 * @property {string[]} [finish]
 * @property {string[]} [splits]
 * @property {number} [random_delay_s]
 * @property {number} [stagger_s]
 * @property {number} [in_a_row]
 * @property {"opens_lap" | "ends_lap"} [first_crossing]
 * @property {Entry[]} [entries]
 */

/** @typedef {{id?: number, name: string, transponders: string[], channel?: string}} Entry */
/**
 * @typedef {object} Stray
 * @property {string} car
 * @property {string} driver
 * @property {number} passings
 * @property {number} [first_s]
 * @property {number} [last_s]
 * @property {number} [first_ref]
 */

/**
 * @typedef {object} Setup
 * @property {number} id
 * @property {Rules} rules
 * @property {string} [start]
 * @property {boolean} [start_hidden] while start is only the earliest that a random signal can be
 * @property {{from: string, to?: string}[]} [red_flags]
 * @property {boolean} [void]
 * @property {number} [rerun_of]
 * @property {number} [meeting]
 * @property {string} [key] its place in that meeting's running order
 */

/**
 * @typedef {object} Standings
 * @property {"ready" | "countdown" | "running" | "finishing" | "finished"} state
 * @property {string} [stop]
 * @property {number} [end_s]
 * @property {Row[]} rows
 * @property {Stray[]} [strays]
 * @property {Sector[]} [best_sectors]
 * @property {number} [ideal_s]
 * @property {Correction[]} [corrections]
 */

/** @typedef {Setup & Standings} Race */

/**
 * @typedef {object} Row
 * @property {number} position
 * @property {string} car
 * @property {string[]} [spares]
 * @property {string} driver
 * @property {number} [entry_id]
 * @property {number} [grid]
 * @property {boolean} [checked_in]
 * @property {boolean} [did_not_start]
 * @property {boolean} [disqualified]
 * @property {number} lap_count
 * @property {number} [total_s]
 * @property {number} [penalty_s]
 * @property {number} [penalty_laps]
 * @property {number} [start_s]
 * @property {number} [start_ref]
 * @property {number} [first_s]
 * @property {number} [first_ref]
 * @property {boolean} [late_start]
 * @property {boolean} [crossed_under_red_flag]
 * @property {number} [jump_start_s]
 * @property {{laps: number, total_s: number}} [predicted]
 * @property {boolean} finished
 * @property {Gap} [gap]
 * @property {Gap} [interval]
 * @property {number} [last_s]
 * @property {number} [best_s]
 * @property {number} [average_s]
 * @property {number} [best3_s]
 * @property {number} [best_in_a_row_s]
 * @property {Sector[]} [best_sectors]
 * @property {number} [ideal_s]
 * @property {Lap[]} laps only the latest, in the live standings
 * @property {number[]} [perhaps_missed]
 * @property {number[]} [perhaps_short]
 * @property {Ignored[]} [ignored]
 */

/**
 * @typedef {object} Lap
 * @property {number} number
 * @property {number} ref
 * @property {number} at_s
 * @property {number} time_s
 * @property {boolean} [from_signal]
 * @property {boolean} [added]
 * @property {boolean} [estimated]
 * @property {boolean} [poor_clock]
 * @property {Sector[]} [sectors]
 */

/** @typedef {{laps?: number, seconds?: number}} Gap */
/** @typedef {{time_s?: number, poor_clock?: boolean}} Sector */
/** @typedef {{ref: number, at_s: number, why: "struck" | "too_soon" | "jump_start" | "too_late" | "red_flag"}} Ignored */

/**
 * A crossing ends a lap, or is ignored for a reason, or else is the car's start.
 * @typedef {{ref: number, at_s: number, lap?: Lap, why?: Ignored["why"]}} Crossing
 */

/**
 * @typedef {object} Correction
 * @property {number} id
 * @property {boolean} [undone]
 * @property {"first_crossing" | "race_over"} [no_lap]
 * @property {string} made
 * @property {"add" | "strike" | "restore" | "penalty" | "disqualify" | "reinstate" | "assign" | "move"
 *   | "rename" | "void" | "rerun" | "relabel" | "red_flag" | "resume" | "undo"} action
 * @property {string} car
 * @property {string} [to]
 * @property {string} [name]
 * @property {number} [entry_id]
 * @property {number} [ref]
 * @property {number} [at_s]
 * @property {number} [seconds]
 * @property {number} [laps]
 * @property {string} [note]
 */

/** @typedef {{transponder: string, name: string}} Driver */
/** @typedef {{protocol: string, id: string, line: string, hits: number, rssi_db: number}} Sighting */
/** @typedef {Sighting & {transponder: string, driver: string, passings: number, last_seen: string}} Heard */
/** @typedef {Sighting & {seq: number, time: string, speed_mps?: number}} Passing */
/** @typedef {{offset_s: number, rssi_db: number}} CurvePoint */

/**
 * @typedef {object} Line
 * @property {string} name
 * @property {string} description
 * @property {"waiting" | "listening" | "down" | "ended"} state
 * @property {string} [problem]
 * @property {number} [rate_hz]
 * @property {number} [freq_hz]
 * @property {Status[]} statuses
 * @property {string} [advice]
 * @property {import("../parts/settings/gain.js").GainChange} [advised_gain]
 * @property {string} [device]
 * @property {string[]} [remarks]
 * @property {number} lost_s
 * @property {number} reopens
 * @property {boolean} can_save
 * @property {boolean} can_learn
 * @property {Learning} [learning]
 */

/**
 * @typedef {object} Peer
 * @property {string} station
 * @property {string} line
 * @property {boolean} online
 * @property {string} [last_seen]
 * @property {number} backlog
 * @property {number} [round_trip_s]
 * @property {number} [noise_db]
 * @property {string} [clock_basis]
 * @property {number} clock_error_s
 * @property {string} [problem]
 */

/** @typedef {{protocol: string, noise_db: number, clipped_pct: number, decoded: number}} Status */
/** @typedef {{state: "started" | "interrupted" | "done" | "reset", id?: string, payloads?: number}} Learning */
/** @typedef {{time: string, line?: string, message: string}} Notice */
/** @typedef {{low_hz: number, step_hz: number, db: number[]}} Spectrum */
/** @typedef {{lat: number, lon: number}} Point */

/**
 * @typedef {object} Flight
 * @property {string} id
 * @property {string} [registration]
 * @property {string} [competition_number]
 * @property {string} driver
 * @property {string} time
 * @property {number} alt_m
 * @property {boolean} [alt_unknown]
 * @property {number} speed_mps
 * @property {number} climb_mps
 * @property {number} course_deg
 * @property {Point[]} trail
 */

/** @typedef {Point & Flight} Aircraft */

/**
 * @typedef {object} Sky
 * @property {Point} [position]
 * @property {{name: string, left: Point, right: Point}[]} lines
 * @property {{name: string, centre: Point, radius_m: number}[]} circles
 * @property {Aircraft[]} aircraft
 * @property {number} [geoid_height_m]
 */

/**
 * @typedef {object} Alarms
 * @property {{error: string, unsaved: number}} [disk]
 * @property {{line: string, problem: string}[]} down
 * @property {{line: string, problem: string}[]} [ended]
 * @property {{line: string, problem: string}[]} unreached
 * @property {Notice} [notice]
 */

/**
 * @typedef {object} Topics
 * @property {Race | null} standings
 * @property {{revision: number}} revision
 * @property {import("./settings.js").Station} station
 * @property {Alarms} alarms
 * @property {import("./meeting-types.js").MeetingNow | null} meeting
 * @property {{members: import("./club-types.js").Member[]}} members
 * @property {import("./club-types.js").Board} board
 * @property {{heard: Heard[]}} heard
 * @property {{passings: Passing[]}} recent
 * @property {{lines: Line[], notices: Notice[], peers: Peer[]}} health
 * @property {{spectra: Record<string, Spectrum>}} spectra
 * @property {Sky} sky
 * @property {import("../parts/task.js").Task | null} task
 * @property {import("../views/flights.js").FlightLog} flights
 */

/**
 * A view is drawn once the standings and its own topics have arrived.
 * @typedef {object} View
 * @property {string} title
 * @property {import("./icons.js").IconName} icon
 * @property {(keyof Topics)[]} [topics]
 * @property {boolean} [ticks] whether it shows the race's clock
 * @property {(width: number, argument: string) => import("./dom.js").Child} draw gets the width that a
 *   chart can have, and what follows the view's name in the address
 */

export {};
