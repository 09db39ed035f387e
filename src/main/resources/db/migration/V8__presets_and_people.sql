-- A scope is `shared`, or `user:` and a user's id.
CREATE TABLE presets (
    scope TEXT NOT NULL,
    name TEXT NOT NULL,
    content TEXT NOT NULL,
    PRIMARY KEY (scope, name)
);

-- What was last told about each user. The groups are null until they have been told, and the address is a hash.
CREATE TABLE people (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    address TEXT NOT NULL,
    member_of TEXT,
    told TEXT NOT NULL
);

-- Every name that a group of Open WebUI has had.
CREATE TABLE group_names (
    name TEXT PRIMARY KEY,
    id TEXT NOT NULL
);

-- The pictures that count against the daily limits. Deleting a picture leaves its row.
CREATE TABLE drawn (
    job TEXT NOT NULL,
    step TEXT NOT NULL,
    owner TEXT NOT NULL,
    created BIGINT NOT NULL,
    cloud INTEGER NOT NULL,
    PRIMARY KEY (job, step)
);
CREATE INDEX drawn_by_owner ON drawn (owner, created);

-- Accounts at a sign-in provider, by a hash of issuer and subject, with the user that each signs in as.
CREATE TABLE accounts (
    id TEXT PRIMARY KEY,
    owner TEXT NOT NULL,
    policy TEXT NOT NULL
);
