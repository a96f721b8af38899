CREATE TABLE answers (
    -- What solvers said of a file's bytes. Like imports, answers follow a file that moves, and lapse when it changes.
    content_hash TEXT NOT NULL,  -- as in `files`
    solver       TEXT NOT NULL,  -- as its source names it
    source       TEXT NOT NULL,  -- the import that brought it, or `solve`
    setting      TEXT NOT NULL,  -- the track or evaluation, if known; for `solve`, the command
    status       TEXT NOT NULL,  -- for each query: sat, unsat or unknown, joined by commas
    seconds      REAL,           -- the solver's wall time, if known
    recorded     INTEGER NOT NULL,  -- when the answer was first stored, in Unix time
    PRIMARY KEY (content_hash, solver, source, setting, status)
) WITHOUT ROWID;

CREATE TABLE runs (
    -- The runs of `solve`, with or without an answer, so that none is repeated.
    content_hash TEXT NOT NULL,
    solver       TEXT NOT NULL,
    command      TEXT NOT NULL,
    time_limit   REAL NOT NULL,     -- seconds
    memory_limit INTEGER NOT NULL,  -- bytes; the largest integer if there was none
    outcome      TEXT NOT NULL,     -- solved, unknown, timeout, or what went wrong
    PRIMARY KEY (content_hash, solver, command, time_limit, memory_limit)
) WITHOUT ROWID;

CREATE TABLE same_solvers (
    -- The user's additions to the table of solvers that count as one.
    solver    TEXT NOT NULL,
    counts_as TEXT NOT NULL,
    PRIMARY KEY (solver, counts_as)
) WITHOUT ROWID;

CREATE VIEW solver_answers AS
    -- The answers that hold for a file of the index.
    SELECT path, files.status AS declared, answers.status AS answer, solver, source, setting, seconds,
           datetime(recorded, 'unixepoch') AS recorded
    FROM files JOIN answers USING (content_hash);

CREATE VIEW solver_runs AS
    -- The runs of `solve` on a file of the index.
    SELECT path, solver, command, time_limit, nullif(memory_limit, 9223372036854775807) AS memory_limit, outcome
    FROM files JOIN runs USING (content_hash);
