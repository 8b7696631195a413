-- When the job last joined the queue, by the database's clock.
ALTER TABLE jobs ADD COLUMN queue_time INTEGER NOT NULL DEFAULT 0;

-- The order of the queue is worked out by each replica.
DROP INDEX jobs_by_turn;
CREATE INDEX jobs_by_state ON jobs (state);

-- A checkpoint is written in pieces, and counts once the last is there. Its body is the solver's
-- own, and no part of the stored format: a release that cannot read it does without.
CREATE TABLE checkpoint_pieces (
    job_id TEXT NOT NULL REFERENCES jobs ON DELETE CASCADE,
    fence INTEGER NOT NULL, -- With the serial, it names the checkpoint. The highest is the newest.
    serial INTEGER NOT NULL,
    following INTEGER NOT NULL, -- How many pieces come after this one.
    body BLOB NOT NULL,
    PRIMARY KEY (job_id, fence, serial, following)
) STRICT;
