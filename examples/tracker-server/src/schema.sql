PRAGMA user_version = 1;

CREATE TABLE guests (
  id INTEGER PRIMARY KEY,
  -- Unlike the number, it is another in each database.
  public_id TEXT NOT NULL DEFAULT (hex(randomblob(8))),
  secret TEXT NOT NULL UNIQUE DEFAULT (hex(randomblob(16)))
);

-- The reply to each write that came with an Idempotency-Key.
CREATE TABLE replies (guest TEXT NOT NULL, key TEXT NOT NULL, request TEXT NOT NULL, reply TEXT NOT NULL, PRIMARY KEY (guest, key));

CREATE TABLE tokens (
  token TEXT PRIMARY KEY DEFAULT (hex(randomblob(16))),
  guest INTEGER NOT NULL,
  expires REAL NOT NULL
);

CREATE TABLE issues (
  id TEXT PRIMARY KEY,
  position INTEGER NOT NULL,
  status TEXT NOT NULL DEFAULT 'Todo',
  title TEXT NOT NULL,
  description TEXT NOT NULL DEFAULT '',
  priority TEXT NOT NULL DEFAULT 'Normal',
  due TEXT,
  file TEXT,
  file_name TEXT,
  file_size INTEGER
);

-- An attachment in pieces, so that it is never in memory as a whole.
CREATE TABLE chunks (file TEXT NOT NULL, number INTEGER NOT NULL, bytes BLOB NOT NULL, PRIMARY KEY (file, number));

CREATE TRIGGER replace_file AFTER UPDATE OF file ON issues BEGIN DELETE FROM chunks WHERE file = old.file; END;
CREATE TRIGGER delete_file AFTER DELETE ON issues BEGIN DELETE FROM chunks WHERE file = old.file; END;

CREATE TABLE activity (
  id INTEGER PRIMARY KEY,
  at INTEGER NOT NULL DEFAULT (unixepoch() * 1000),
  who TEXT NOT NULL,
  what TEXT NOT NULL,
  title TEXT NOT NULL
);
