ALTER TABLE roots ADD COLUMN place TEXT /* the index's own path when the root was last built or moved, if known */;

-- Every earlier index has forms of version 1, which may have joined different problems.
UPDATE files SET stamp = NULL;
DELETE FROM archives;

CREATE INDEX suspect_files ON files (id)
    -- Those whose form an older version made from their bytes.
    WHERE stamp IS NULL AND form NOT NULL;
