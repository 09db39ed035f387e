-- Pictures that are gone, until their words have been erased from the other tables too.
CREATE TABLE deleted_images (
    id TEXT NOT NULL,
    job TEXT NOT NULL,
    owner TEXT NOT NULL,
    details TEXT NOT NULL,
    PRIMARY KEY (id, job)
);

-- 0 once the job has ended and its progress events are deleted.
ALTER TABLE jobs ADD COLUMN has_progress INTEGER NOT NULL DEFAULT 1;
CREATE INDEX jobs_with_progress ON jobs (id) WHERE has_progress = 1;

-- A prompt is no younger than its owner's last job.
ALTER TABLE drafts ADD COLUMN saved BIGINT NOT NULL DEFAULT 0;
UPDATE drafts SET saved = coalesce((SELECT max(created) FROM jobs WHERE jobs.owner = drafts.owner), 0);

-- A fingerprint of the keys that the link or session was made under. The next start fills in an empty one.
ALTER TABLE passes ADD COLUMN key_fingerprint TEXT NOT NULL DEFAULT '';
