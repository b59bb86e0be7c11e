-- Columns that end in _us are microseconds: t_us since the first sample of a
-- run, and the others since 1970 on the station's clock.

-- The keys are token; beat, the clock's last reading as JSON; and lost_seq, the
-- last seq that was announced but never saved.
CREATE TABLE settings (
    key   TEXT PRIMARY KEY,
    value TEXT NOT NULL
) STRICT, WITHOUT ROWID;

-- A run is one unbroken sample clock. Its uid is random, and the same at a hub.
-- local is 1 for this station's own runs, and 0 for those forwarded to it.
CREATE TABLE runs (
    uid      INTEGER PRIMARY KEY,
    station  TEXT NOT NULL,
    line     TEXT NOT NULL,
    start_us INTEGER NOT NULL,
    local    INTEGER NOT NULL
) STRICT;

-- Passings and time codes form one log, numbered by n. origin is a record's n
-- at the station that heard it, so (run, origin) names it everywhere. line is
-- STATION/LINE for another station's, and a speed of 0 is unknown.
CREATE TABLE passings (
    seq         INTEGER PRIMARY KEY,
    n           INTEGER NOT NULL UNIQUE,
    run         INTEGER NOT NULL REFERENCES runs,
    origin      INTEGER NOT NULL,
    t_us        INTEGER NOT NULL,
    protocol    TEXT NOT NULL,
    transponder TEXT NOT NULL,
    line        TEXT NOT NULL,
    hits        INTEGER NOT NULL,
    rssi_db     REAL NOT NULL,
    speed_mps   REAL NOT NULL,
    UNIQUE (run, origin)
) STRICT;
CREATE INDEX passings_by_time ON passings (run, t_us);

CREATE TRIGGER passings_never_change BEFORE UPDATE ON passings
BEGIN SELECT RAISE(ABORT, 'passings never change: record a correction'); END;

CREATE TABLE timesyncs (
    n           INTEGER PRIMARY KEY,
    run         INTEGER NOT NULL REFERENCES runs,
    origin      INTEGER NOT NULL,
    t_us        INTEGER NOT NULL,
    protocol    TEXT NOT NULL,
    transponder TEXT NOT NULL,
    timecode    INTEGER NOT NULL,
    UNIQUE (run, origin)
) STRICT;
CREATE INDEX timesyncs_by_time ON timesyncs (run, t_us);

-- Curves of the latest passings, as little-endian float32 pairs: seconds after
-- the passing, and level in dB.
CREATE TABLE curves (
    seq    INTEGER PRIMARY KEY REFERENCES passings,
    points BLOB NOT NULL
) STRICT;

CREATE TABLE positions (
    transponder   TEXT NOT NULL,
    fix_time      INTEGER NOT NULL,
    run           INTEGER NOT NULL REFERENCES runs,
    t_us          INTEGER NOT NULL,
    protocol      TEXT NOT NULL,
    lat           REAL NOT NULL,
    lon           REAL NOT NULL,
    alt_m         INTEGER NOT NULL,
    speed_mps     REAL NOT NULL,
    climb_mps     REAL NOT NULL,
    course_deg    REAL NOT NULL,
    turn_dps      REAL NOT NULL,
    aircraft_type INTEGER NOT NULL,
    addr_type     INTEGER NOT NULL,
    stealth       INTEGER NOT NULL,
    no_track      INTEGER NOT NULL,
    PRIMARY KEY (fix_time, transponder)
) STRICT, WITHOUT ROWID;

-- What to add to a run's times to put them on the lap line's clock. Knots are
-- derived from the time codes, and rewritten as more of those arrive.
CREATE TABLE knots (
    run     INTEGER NOT NULL REFERENCES runs,
    t_s     REAL NOT NULL,
    shift_s REAL NOT NULL,
    error_s REAL NOT NULL,
    basis   TEXT NOT NULL,
    PRIMARY KEY (run, t_s)
) STRICT, WITHOUT ROWID;

-- The last record that a hub has taken from each station.
CREATE TABLE peers (
    station TEXT PRIMARY KEY,
    run     INTEGER NOT NULL REFERENCES runs,
    origin  INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- rules is JSON, as in the HTTP API, with the defaults of its day filled in. A
-- time is NULL until the race has been started, or stopped.
CREATE TABLE races (
    id       INTEGER PRIMARY KEY,
    rules    TEXT NOT NULL,
    start_us INTEGER,
    stop_us  INTEGER
) STRICT;

-- Here and in names, a transponder is FAMILY:NUMBER, or a number alone for that
-- number in any family.
-- ref is a passing's seq, or minus the id of the correction that added a crossing.
CREATE TABLE corrections (
    id          INTEGER PRIMARY KEY,
    race        INTEGER NOT NULL REFERENCES races,
    made_us     INTEGER NOT NULL,
    action      TEXT NOT NULL,
    transponder TEXT NOT NULL,
    ref         INTEGER NOT NULL,
    at_s        REAL NOT NULL,
    seconds     REAL NOT NULL,
    laps        INTEGER NOT NULL,
    note        TEXT NOT NULL
) STRICT;

-- A name holds from a race on, until a later row replaces it, so a transponder
-- can be lent without changing past results. An empty name forgets it.
CREATE TABLE names (
    id          INTEGER PRIMARY KEY,
    from_race   INTEGER NOT NULL,
    transponder TEXT NOT NULL,
    name        TEXT NOT NULL
) STRICT;
