-- A race's place in a meeting: the meeting's id, or 0, and its key in that running order.
-- A race with a stop_us and no start_us was taken off the grid.
ALTER TABLE races ADD COLUMN meeting INTEGER NOT NULL DEFAULT 0;
ALTER TABLE races ADD COLUMN key TEXT NOT NULL DEFAULT '';

-- What weighed most against an approach being a crossing, as a code. It is empty if the line did not say.
ALTER TABLE approaches ADD COLUMN cause TEXT NOT NULL DEFAULT '';
