-- The job behind each of Easel's replies in Open WebUI. A chat outlives its jobs' rows, so nothing refers to them.
CREATE TABLE chat_turns (
    owner TEXT NOT NULL,
    turn TEXT NOT NULL,
    job TEXT NOT NULL,
    PRIMARY KEY (owner, turn)
);

-- The prompt that each job left, so that every branch of a chat finds its own.
CREATE TABLE job_drafts (
    job TEXT PRIMARY KEY,
    owner TEXT NOT NULL,
    draft TEXT NOT NULL
);

CREATE INDEX images_by_job ON images (job);
