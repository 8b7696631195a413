-- The changes of ../sqlite/0002_checkpoints.sql, which explains them.

ALTER TABLE jobs ADD COLUMN queue_time BIGINT NOT NULL DEFAULT 0;

DROP INDEX jobs_by_turn;
CREATE INDEX jobs_by_state ON jobs (state);

CREATE TABLE checkpoint_pieces (
    job_id TEXT COLLATE "C" NOT NULL REFERENCES jobs ON DELETE CASCADE,
    fence BIGINT NOT NULL,
    serial BIGINT NOT NULL,
    following BIGINT NOT NULL,
    body BYTEA NOT NULL,
    PRIMARY KEY (job_id, fence, serial, following)
);
-- Compressing would take longer than the solver takes to write it.
ALTER TABLE checkpoint_pieces ALTER COLUMN body SET STORAGE EXTERNAL;
