-- What format 1 of a fork adds to format 1 of the embedded chain. Any change here needs a new format
-- version and a migration. The parent's accounts and slots are rows of the pinned block.

-- Exactly one row.
CREATE TABLE pin (
    chain_id INTEGER NOT NULL,
    header TEXT NOT NULL -- the pinned block, as the node's JSON
) STRICT;

-- The parent's answers about its blocks up to the pinned one, which never change.
CREATE TABLE history (
    request TEXT PRIMARY KEY,
    reply TEXT NOT NULL -- JSON
) STRICT;
