-- What each picture shows. Both forms of its vector are null for a contact sheet, or a file that cannot be read.
CREATE TABLE embeddings (
    id TEXT PRIMARY KEY REFERENCES images (id) ON DELETE CASCADE,
    owner TEXT NOT NULL,
    -- Sorts by when the row was written.
    added TEXT NOT NULL,
    -- A bit for each dimension, in hexadecimal.
    signs TEXT,
    vector BYTEA
);
CREATE INDEX embeddings_by_owner ON embeddings (owner, added);
