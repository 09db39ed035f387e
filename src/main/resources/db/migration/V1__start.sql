-- Times are milliseconds since 1970. Ids sort by age.

CREATE TABLE valves (
    scope TEXT NOT NULL,
    name TEXT NOT NULL,
    content TEXT NOT NULL,
    PRIMARY KEY (scope, name)
);

CREATE TABLE drafts (
    owner TEXT NOT NULL,
    chat TEXT NOT NULL,
    draft TEXT NOT NULL,
    PRIMARY KEY (owner, chat)
);

CREATE TABLE jobs (
    id TEXT PRIMARY KEY,
    owner TEXT NOT NULL,
    command TEXT NOT NULL,
    status TEXT NOT NULL,
    created BIGINT NOT NULL
);
CREATE INDEX jobs_by_owner ON jobs (owner, id);
CREATE INDEX jobs_by_status ON jobs (status, owner);

CREATE TABLE job_events (
    job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    place INTEGER NOT NULL,
    event TEXT NOT NULL,
    PRIMARY KEY (job, place)
);

CREATE TABLE images (
    id TEXT PRIMARY KEY,
    owner TEXT NOT NULL,
    chat TEXT NOT NULL,
    job TEXT NOT NULL,
    created BIGINT NOT NULL,
    bytes BIGINT NOT NULL,
    shown INTEGER NOT NULL DEFAULT 0,
    details TEXT NOT NULL
);
CREATE INDEX images_by_chat ON images (owner, chat, id);
CREATE INDEX images_by_owner ON images (owner, id);
