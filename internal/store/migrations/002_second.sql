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
