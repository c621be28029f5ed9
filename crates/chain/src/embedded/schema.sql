-- Format 1 of the embedded chain. Any change here needs a new format version and a migration.
-- Addresses, hashes and 256-bit numbers are big-endian blobs of full width.

-- Eight bytes of extra data in a header say how many seconds its clock is ahead of the wall's.
CREATE TABLE blocks (
    number INTEGER PRIMARY KEY,
    hash BLOB NOT NULL UNIQUE,
    header BLOB NOT NULL -- RLP
) STRICT;

-- A block holds at most one.
CREATE TABLE transactions (
    block INTEGER PRIMARY KEY,
    hash BLOB NOT NULL UNIQUE,
    sender BLOB NOT NULL,
    success INTEGER NOT NULL,
    envelope BLOB NOT NULL -- EIP-2718
) STRICT;

CREATE TABLE logs (
    block INTEGER NOT NULL,
    position INTEGER NOT NULL,
    address BLOB NOT NULL,
    topic0 BLOB,
    topic1 BLOB,
    topic2 BLOB,
    topic3 BLOB,
    data BLOB NOT NULL,
    PRIMARY KEY (block, position)
) STRICT, WITHOUT ROWID;
CREATE INDEX logs_by_address ON logs (address, block);
CREATE INDEX logs_by_topic ON logs (topic0, block);

-- State has a row for each change. Its value at a block is the last row up to that block.
CREATE TABLE accounts (
    address BLOB NOT NULL,
    block INTEGER NOT NULL,
    nonce INTEGER NOT NULL,
    balance BLOB NOT NULL,
    code_hash BLOB NOT NULL,
    PRIMARY KEY (address, block)
) STRICT, WITHOUT ROWID;

CREATE TABLE storage (
    address BLOB NOT NULL,
    slot BLOB NOT NULL,
    block INTEGER NOT NULL,
    value BLOB NOT NULL,
    PRIMARY KEY (address, slot, block)
) STRICT, WITHOUT ROWID;

CREATE TABLE code (
    hash BLOB PRIMARY KEY,
    code BLOB NOT NULL
) STRICT;
