-- Two sample accounts that nobody can sign in to, with enough articles for a second page.
INSERT INTO users (id, username, email, password_hash, bio) VALUES
  (1, 'domino', 'domino@example.com', '', 'A sample account that writes about the loop.'),
  (2, 'workshop', 'workshop@example.com', '', 'A sample account that writes about testing.');

WITH sample (author, title, description, tags) AS (VALUES
  (2, 'Replay the bug report', 'A recording is a test that a user wrote for you.', '["testing","tools"]'),
  (1, 'The route is state', 'Keep the address in the db with everything else.', '["routing"]'),
  (2, 'Move the clock yourself', 'No test should wait for a timer.', '["testing"]'),
  (1, 'Forms keep what was typed', 'Parse late, and say what is wrong.', '["forms"]'),
  (1, 'Optimism with a way back', 'Lay the patch on top, and lift it if the write fails.', '["cache","http"]'),
  (2, 'Answer the effect', 'A fake server in one line.', '["testing","http"]'),
  (1, 'The latest request wins', 'Give it a key.', '["http","effects"]'),
  (1, 'Rows that wake alone', 'An edit should cost what it changed.', '["speed"]'),
  (2, 'Edit without starting over', 'Hot reload keeps your place.', '["tools"]'),
  (1, 'Subscriptions are functions', 'Shared, lazy, and freed with their last reader.', '["speed","basics"]'),
  (1, 'Effects are data', 'Describe the work, and let the store do it.', '["effects","basics"]'),
  (1, 'One db, one loop', 'Where an app keeps what it knows.', '["basics"]')
)
INSERT INTO articles (slug, author, title, description, tags, body)
SELECT lower(replace(replace(title, ',', ''), ' ', '-')), author, title, description, tags, description || '

## The loop

1. A view **dispatches** an event.
2. A pure handler changes the db and returns `Effects`.
3. Subscriptions tell the views what changed.

This is a sample. [Sign up](/register) and write your own.'
FROM sample;

INSERT INTO comments (article, author, body) VALUES (12, 2, 'And one place to look when something is wrong.');
INSERT INTO favorites VALUES (2, 12);
