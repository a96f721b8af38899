-- Comments stand inside the statements, where SQLite keeps them for `.schema`.
-- The schema's version is `PRAGMA user_version`.

CREATE TABLE meta (
    -- method        the normal form: equisat, canonical, pattern or weber
    -- form_version  the version of that form
    -- release       the release of smtidx that made the index, or last retried its failures
    -- shard         I/N, if the index holds one shard of its roots
    -- globs         the --include (+) and --exclude (-) globs of the last build
    -- unfinished    present from the start of a build to its end
    key   TEXT PRIMARY KEY,
    value TEXT NOT NULL
) WITHOUT ROWID;

CREATE TABLE roots (
    -- The folders, files and archives that were built. None lies inside another.
    path     TEXT PRIMARY KEY,  -- absolute, with symbolic links resolved
    identity TEXT NOT NULL      -- tells an emptied folder from a mount point without its disk
) WITHOUT ROWID;

CREATE TABLE archives (
    -- Archives that were read to their end, and need no second reading while these values hold.
    path  TEXT PRIMARY KEY,
    stamp INTEGER NOT NULL,
    globs TEXT NOT NULL
) WITHOUT ROWID;

CREATE TABLE forms (
    -- Each distinct normal form, once. The files that share one are a class.
    id   INTEGER PRIMARY KEY,
    hash TEXT NOT NULL,     -- XXH3-128 of the text; forms whose hashes collide get a row each
    size INTEGER NOT NULL,  -- bytes of the text
    zstd BLOB NOT NULL      -- the text, an SMT-LIB script, as one Zstandard frame
);
CREATE INDEX forms_by_hash ON forms (hash);

CREATE TABLE sketches (
    -- A summary of each form's structure, for finding near duplicates.
    form   INTEGER PRIMARY KEY REFERENCES forms ON DELETE CASCADE,
    sketch BLOB NOT NULL
);

CREATE TABLE headers (
    -- Each distinct set of `set-info` values, once; the status is not among them.
    id   INTEGER PRIMARY KEY,
    hash INTEGER NOT NULL,
    json TEXT NOT NULL  -- {"source": ..., "license": ..., "category": ...}
);
CREATE INDEX headers_by_hash ON headers (hash);

CREATE TABLE files (
    -- Every file seen. It has either a form or an error.
    id           INTEGER PRIMARY KEY,
    path         TEXT NOT NULL UNIQUE,  -- absolute; an archive counts as a folder
    size         INTEGER NOT NULL,      -- bytes after decompression
    stamp        INTEGER,               -- hash of size and times on disk; NULL makes the next build read the file
    content_hash TEXT,                  -- XXH3-128 of the bytes after decompression
    form         INTEGER REFERENCES forms,
    budget       INTEGER,               -- NULL if the form is exact, else the search steps that were not enough
    logic        TEXT,                  -- the first `set-logic`
    family       TEXT,                  -- the folder after the logic's
    status       TEXT,                  -- as declared, for each query: sat, unsat or unknown, joined by commas
    headers      INTEGER,               -- an id in `headers`
    error_line   INTEGER,
    error_column INTEGER,
    error        TEXT,
    CHECK ((form IS NULL) <> (error IS NULL))
);
CREATE INDEX files_by_form ON files (form);

CREATE VIEW benchmarks AS
    -- The files that were indexed.
    SELECT path, files.size, forms.hash, form, budget IS NULL AS exact, logic, family, status,
           content_hash, headers.json AS headers
    FROM files JOIN forms ON forms.id = form LEFT JOIN headers ON headers.id = files.headers;

CREATE VIEW classes AS
    -- One row for each form.
    SELECT form, hash, count(*) AS files, min(path) AS first_path
    FROM files JOIN forms ON forms.id = form GROUP BY form;

CREATE VIEW duplicates AS
    -- The benchmarks that share their form with another.
    SELECT * FROM benchmarks WHERE form IN (SELECT form FROM files GROUP BY form HAVING count(*) > 1);

CREATE VIEW errors AS
    -- The files that could not be indexed.
    SELECT path, error_line AS line, error_column AS "column", error AS message FROM files WHERE form IS NULL;
