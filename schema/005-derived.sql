CREATE TABLE templates (
    -- Forms that differ only in their literals have one hash here. The first command that needs a row adds it.
    form    INTEGER PRIMARY KEY REFERENCES forms ON DELETE CASCADE,
    version INTEGER NOT NULL,  -- of the rules that made the hash; a row of another version is made again
    hash    TEXT NOT NULL      -- XXH3-128 of the form with its literals blanked
);
