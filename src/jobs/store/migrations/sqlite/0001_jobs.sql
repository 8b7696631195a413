-- Times are microseconds since 1970, and blobs are protobuf messages (see records.rs).

CREATE TABLE jobs (
    id TEXT PRIMARY KEY,
    owner TEXT NOT NULL,
    request_id TEXT,
    state INTEGER NOT NULL, -- A mostpoints.v1.JobState.
    priority INTEGER NOT NULL,
    points INTEGER NOT NULL,
    attempts INTEGER NOT NULL DEFAULT 0,
    fence INTEGER NOT NULL DEFAULT 0, -- Grows with each claim, and never falls.
    lease_end INTEGER NOT NULL DEFAULT 0,
    cancel_requested INTEGER NOT NULL DEFAULT 0,
    last_sequence INTEGER NOT NULL DEFAULT 0,
    create_time INTEGER NOT NULL,
    start_time INTEGER,
    finish_time INTEGER,
    spec BLOB NOT NULL,
    summary BLOB
) STRICT;
CREATE INDEX jobs_by_turn ON jobs (state, priority DESC, create_time, id);
CREATE INDEX jobs_by_owner ON jobs (owner, create_time, id);
CREATE INDEX jobs_by_owner_state ON jobs (owner, state);
CREATE INDEX jobs_by_finish ON jobs (finish_time) WHERE finish_time IS NOT NULL;
CREATE UNIQUE INDEX jobs_by_request ON jobs (owner, request_id) WHERE request_id IS NOT NULL;

CREATE TABLE labels (
    job_id TEXT NOT NULL REFERENCES jobs ON DELETE CASCADE,
    name TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (job_id, name)
) STRICT, WITHOUT ROWID;

CREATE TABLE event_batches (
    job_id TEXT NOT NULL REFERENCES jobs ON DELETE CASCADE,
    last_sequence INTEGER NOT NULL,
    body BLOB NOT NULL,
    PRIMARY KEY (job_id, last_sequence)
) STRICT;

CREATE TABLE input_chunks (
    job_id TEXT NOT NULL,
    ordinal INTEGER NOT NULL,
    lane INTEGER NOT NULL,
    body BLOB NOT NULL,
    PRIMARY KEY (job_id, ordinal)
) STRICT;

-- Input that has no job: an upload under way, or what a removed job left.
CREATE TABLE loose_inputs (
    job_id TEXT PRIMARY KEY,
    keep_until INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
