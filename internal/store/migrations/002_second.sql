-- Approaches are transponders that were heard but did not cross. They stand in
-- the log with passings and time codes, and their columns are those of passings.
CREATE TABLE approaches (
    n           INTEGER PRIMARY KEY,
    run         INTEGER NOT NULL REFERENCES runs,
    origin      INTEGER NOT NULL,
    t_us        INTEGER NOT NULL,
    protocol    TEXT NOT NULL,
    transponder TEXT NOT NULL,
    line        TEXT NOT NULL,
    hits        INTEGER NOT NULL,
    rssi_db     REAL NOT NULL,
    speed_mps   REAL NOT NULL,
    why         TEXT NOT NULL,
    UNIQUE (run, origin)
) STRICT;
CREATE INDEX approaches_by_time ON approaches (run, t_us);

-- Curves of the latest approaches, as in curves. id counts them, so that the oldest can be dropped.
CREATE TABLE approach_curves (
    id     INTEGER PRIMARY KEY,
    n      INTEGER NOT NULL UNIQUE REFERENCES approaches,
    points BLOB NOT NULL
) STRICT;

-- delay_us is the random part of the wait for start_us. rerun_of is the void race
-- that this one is run in place of, or 0.
ALTER TABLE races ADD COLUMN delay_us INTEGER NOT NULL DEFAULT 0;
ALTER TABLE races ADD COLUMN rerun_of INTEGER NOT NULL DEFAULT 0;

-- The format in which a race was set up. In format 1, a car could join a race
-- after all others had finished, and those races keep their standings.
ALTER TABLE races ADD COLUMN format INTEGER NOT NULL DEFAULT 1;

-- In a race with entries, transponder and to_car name a car by its place on the
-- grid, as #4. transponder is empty in a decision about the whole race.
ALTER TABLE corrections ADD COLUMN to_car TEXT NOT NULL DEFAULT '';
ALTER TABLE corrections ADD COLUMN name TEXT NOT NULL DEFAULT '';
ALTER TABLE corrections ADD COLUMN entry_id INTEGER NOT NULL DEFAULT 0;

-- The format in which a name was given. In format 1, a transponder's first name
-- could join two cars of an earlier race, and those races keep their standings.
ALTER TABLE names ADD COLUMN format INTEGER NOT NULL DEFAULT 1;

-- A document is JSON, and holds only what people have decided: entries, heats,
-- draws, and which race of the record is which of the running order. Rankings are
-- worked out from it and the races.
CREATE TABLE meetings (
    id       INTEGER PRIMARY KEY,
    document TEXT NOT NULL
) STRICT;

CREATE TABLE championships (
    id       INTEGER PRIMARY KEY,
    document TEXT NOT NULL
) STRICT;

-- The gliding task, in one row: its .cup file as it was given, or empty for none,
-- and the day's rules as JSON, as in the HTTP API. configured is a digest of what
-- the command line or the configuration last gave.
CREATE TABLE task (
    id         INTEGER PRIMARY KEY CHECK (id = 1),
    file       BLOB NOT NULL,
    settings   TEXT NOT NULL,
    configured TEXT NOT NULL
) STRICT;
