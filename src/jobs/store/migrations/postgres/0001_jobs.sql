-- The tables of ../sqlite/0001_jobs.sql, which explains them.

CREATE TABLE jobs (
    id TEXT COLLATE "C" PRIMARY KEY,
    owner TEXT NOT NULL,
    request_id TEXT,
    state BIGINT NOT NULL,
    priority BIGINT NOT NULL,
    points BIGINT NOT NULL,
    attempts BIGINT NOT NULL DEFAULT 0,
    fence BIGINT NOT NULL DEFAULT 0,
    lease_end BIGINT NOT NULL DEFAULT 0,
    cancel_requested BIGINT NOT NULL DEFAULT 0,
    last_sequence BIGINT NOT NULL DEFAULT 0,
    create_time BIGINT NOT NULL,
    start_time BIGINT,
    finish_time BIGINT,
    spec BYTEA NOT NULL,
    summary BYTEA
);
CREATE INDEX jobs_by_turn ON jobs (state, priority DESC, create_time, id);
CREATE INDEX jobs_by_owner ON jobs (owner, create_time, id);
CREATE INDEX jobs_by_owner_state ON jobs (owner, state);
CREATE INDEX jobs_by_finish ON jobs (finish_time) WHERE finish_time IS NOT NULL;
CREATE UNIQUE INDEX jobs_by_request ON jobs (owner, request_id) WHERE request_id IS NOT NULL;

CREATE TABLE labels (
    job_id TEXT COLLATE "C" NOT NULL REFERENCES jobs ON DELETE CASCADE,
    name TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (job_id, name)
);

CREATE TABLE event_batches (
    job_id TEXT COLLATE "C" NOT NULL REFERENCES jobs ON DELETE CASCADE,
    last_sequence BIGINT NOT NULL,
    body BYTEA NOT NULL,
    PRIMARY KEY (job_id, last_sequence)
);

CREATE TABLE input_chunks (
    job_id TEXT COLLATE "C" NOT NULL,
    ordinal BIGINT NOT NULL,
    lane BIGINT NOT NULL,
    body BYTEA NOT NULL,
    PRIMARY KEY (job_id, ordinal)
);
-- Coordinates hardly compress, and trying slows the upload.
ALTER TABLE input_chunks ALTER COLUMN body SET STORAGE EXTERNAL;

CREATE TABLE loose_inputs (
    job_id TEXT COLLATE "C" PRIMARY KEY,
    keep_until BIGINT NOT NULL
);
