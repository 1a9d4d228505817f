CREATE TABLE domino_rooms (
    key text COLLATE "C" PRIMARY KEY,
    version bigint NOT NULL,
    stamp bigint NOT NULL
);

CREATE TABLE domino_rows (
    room text COLLATE "C",
    part text COLLATE "C",
    key text COLLATE "C",
    rank bigint NOT NULL,
    format integer NOT NULL,
    value text NOT NULL,
    PRIMARY KEY (room, part, key)
);

CREATE TABLE domino_log (
    room text COLLATE "C",
    version bigint,
    stamp bigint NOT NULL,
    base bigint NOT NULL,
    entry text NOT NULL,
    written_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (room, version)
);

-- An entry is gone too soon to be worth compressing.
ALTER TABLE domino_log ALTER entry SET STORAGE EXTERNAL;

CREATE TABLE domino_nodes (
    id bigint PRIMARY KEY,
    name text NOT NULL,
    seen_at timestamptz NOT NULL DEFAULT clock_timestamp()
);

CREATE TABLE domino_seats (
    room text COLLATE "C",
    node bigint,
    taken_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (room, node)
);
