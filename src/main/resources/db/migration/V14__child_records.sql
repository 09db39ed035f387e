-- Children's refusals and deleted pictures, for their guardians. The source is the picture or the job's step.
CREATE TABLE child_records (
    id TEXT PRIMARY KEY,
    source TEXT NOT NULL UNIQUE,
    owner TEXT NOT NULL,
    kind TEXT NOT NULL,
    created BIGINT NOT NULL,
    words TEXT NOT NULL,
    reason TEXT NOT NULL,
    picture BYTEA
);
CREATE INDEX child_records_by_owner ON child_records (owner, kind, id);
CREATE INDEX child_records_by_age ON child_records (kind, created);
