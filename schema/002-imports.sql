CREATE TABLE imports (
    -- Statuses known from elsewhere. They belong to a file's bytes: they follow it when it moves, and lapse when
    -- it changes.
    content_hash TEXT NOT NULL,  -- as in `files`
    source       TEXT NOT NULL,  -- who says so
    status       TEXT NOT NULL,  -- for each query: sat, unsat or unknown, joined by commas
    PRIMARY KEY (content_hash, source, status)
) WITHOUT ROWID;

CREATE VIEW imported_statuses AS
    -- The imports that hold for a file of the index.
    SELECT path, files.status AS declared, imports.status AS imported, source
    FROM files JOIN imports USING (content_hash);
