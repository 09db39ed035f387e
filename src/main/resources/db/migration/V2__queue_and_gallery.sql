-- The same statements run on SQLite and on PostgreSQL.

-- Version 1 did not keep what a job needs to go on, so its open jobs end here.
INSERT INTO job_events (job, place, event)
SELECT id, (SELECT coalesce(max(place) + 1, 0) FROM job_events WHERE job = jobs.id),
    '{"type":"FAILED","name":"interrupted","text":"Easel stopped before this job was done. Send the command again.","fraction":-1}'
FROM jobs WHERE status IN ('QUEUED', 'RUNNING');
UPDATE jobs SET status = 'FAILED' WHERE status IN ('QUEUED', 'RUNNING');

ALTER TABLE jobs ADD COLUMN lane TEXT NOT NULL DEFAULT '';
-- Counts up whenever the job changes hands. Only the holder of the latest number may write.
ALTER TABLE jobs ADD COLUMN lease INTEGER NOT NULL DEFAULT 0;
-- Processes that died under the job since it last got further.
ALTER TABLE jobs ADD COLUMN deaths INTEGER NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD COLUMN cancelling INTEGER NOT NULL DEFAULT 0;
-- The ids of the nodes that lack the job's engine or model.
ALTER TABLE jobs ADD COLUMN declined TEXT NOT NULL DEFAULT '';

-- What an unfinished job needs to go on: its sealed request and the steps that it has done.
CREATE TABLE job_steps (
    job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    content TEXT NOT NULL,
    PRIMARY KEY (job, name)
);

-- Since when each user has waited for a turn.
CREATE TABLE turns (
    lane TEXT NOT NULL,
    owner TEXT NOT NULL,
    since BIGINT NOT NULL,
    PRIMARY KEY (lane, owner)
);

-- db-scheduler's table. A task's name is its lane, and its instance is the job's id.
CREATE TABLE scheduled_tasks (
    task_name TEXT NOT NULL,
    task_instance TEXT NOT NULL,
    task_data BYTEA,
    execution_time BIGINT NOT NULL,
    picked BOOLEAN NOT NULL,
    picked_by TEXT,
    last_success BIGINT,
    last_failure BIGINT,
    consecutive_failures INTEGER,
    last_heartbeat BIGINT,
    version BIGINT NOT NULL,
    priority SMALLINT,
    PRIMARY KEY (task_name, task_instance)
);

CREATE TABLE nodes (
    id TEXT PRIMARY KEY,
    seen BIGINT NOT NULL
);

CREATE TABLE facts (
    name TEXT PRIMARY KEY,
    content TEXT NOT NULL
);

-- Each tag stands between line feeds.
ALTER TABLE images ADD COLUMN tags TEXT NOT NULL DEFAULT '';
ALTER TABLE images ADD COLUMN notes TEXT NOT NULL DEFAULT '';
ALTER TABLE images ADD COLUMN searched TEXT NOT NULL DEFAULT '';

-- Files that may exist without a row in images, because they are being written or deleted.
CREATE TABLE loose_files (
    id TEXT PRIMARY KEY,
    node TEXT NOT NULL,
    since BIGINT NOT NULL
);

-- Sign-in links and the page's sessions, by the SHA-256 of their tokens.
CREATE TABLE passes (
    hash TEXT PRIMARY KEY,
    kind TEXT NOT NULL,
    owner TEXT NOT NULL,
    admin INTEGER NOT NULL,
    expires BIGINT NOT NULL
);
