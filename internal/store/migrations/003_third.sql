-- A race's place in a meeting: the meeting's id, or 0, and its key in that running order.
-- A race with a stop_us and no start_us was taken off the grid.
ALTER TABLE races ADD COLUMN meeting INTEGER NOT NULL DEFAULT 0;
ALTER TABLE races ADD COLUMN key TEXT NOT NULL DEFAULT '';

-- What weighed most against an approach being a crossing, as a code. It is empty if the line did not say.
ALTER TABLE approaches ADD COLUMN cause TEXT NOT NULL DEFAULT '';

-- A member is one person, as JSON: their names, and their transponders by class. A meeting's entries name their members.
CREATE TABLE members (
    id       INTEGER PRIMARY KEY,
    document TEXT NOT NULL
) STRICT;

-- A name also says which member had the transponder, or 0, in which class, and since when.
-- An older name is taken to have been given at the end of the race before its first.
ALTER TABLE names ADD COLUMN since_us INTEGER;
ALTER TABLE names ADD COLUMN member INTEGER NOT NULL DEFAULT 0;
ALTER TABLE names ADD COLUMN class TEXT NOT NULL DEFAULT '';
UPDATE names SET since_us = (SELECT coalesce(stop_us, start_us) FROM races WHERE id < names.from_race AND start_us IS NOT NULL ORDER BY id DESC);

-- Each change of the track. Records are kept by the layout's name.
CREATE TABLE layouts (
    id       INTEGER PRIMARY KEY,
    name     TEXT NOT NULL,
    since_us INTEGER NOT NULL
) STRICT;

-- Laps that set no record, by the passing that ended each. struck is 0 once a lap has been restored.
CREATE TABLE struck_laps (
    seq    INTEGER PRIMARY KEY,
    struck INTEGER NOT NULL
) STRICT;

-- The flight log leaves out a fix without a height, and the plot of the range one that somebody else repeated.
ALTER TABLE positions ADD COLUMN alt_unknown INTEGER NOT NULL DEFAULT 0;
ALTER TABLE positions ADD COLUMN relayed INTEGER NOT NULL DEFAULT 0;

-- The names and the wish of each address that has positions. A wish also hides what was stored before it.
CREATE TABLE aircraft (
    address            TEXT PRIMARY KEY,
    registration       TEXT NOT NULL,
    competition_number TEXT NOT NULL,
    model              TEXT NOT NULL,
    asks_privacy       INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- Beside max(), SQLite takes the other columns from that same row.
INSERT INTO aircraft SELECT transponder, '', '', '', asks FROM (
    SELECT transponder, max(fix_time), stealth OR no_track AS asks FROM positions GROUP BY transponder
);

-- What race control has typed for a flight, as JSON. A flight's latest row counts.
CREATE TABLE flight_corrections (
    n        INTEGER PRIMARY KEY,
    flight   TEXT NOT NULL,
    made_us  INTEGER NOT NULL,
    document TEXT NOT NULL
) STRICT;

-- The flights of each day whose positions have been deleted, as JSON. Other days' are worked out from their positions.
CREATE TABLE flight_days (
    date    TEXT PRIMARY KEY,
    flights TEXT NOT NULL
) STRICT;
