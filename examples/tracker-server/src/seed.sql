INSERT INTO guests (id) VALUES (1), (2), (3);

INSERT INTO issues (id, position, status, priority, due, title, description)
SELECT printf('00000000-0000-4000-8000-%012d', column1), column1, column2, column3, date('now', column4), column5, column6
FROM (VALUES
  (1, 'Todo', 'High', '+2 days', 'Checkout fails for long addresses', 'A street of more than 60 letters is refused without a message.'),
  (2, 'Todo', 'Normal', NULL, 'Remember the last search', ''),
  (3, 'Todo', 'Normal', '+12 days', 'Translate the receipts', 'German and French first, since most orders come from there.'),
  (4, 'Todo', 'Low', NULL, 'Tidy the settings page', ''),
  (5, 'Doing', 'High', '-1 days', 'Refunds are counted twice in the monthly report', 'Only those that were made on the last day of a month.'),
  (6, 'Doing', 'Normal', '+5 days', 'Smaller product photos on phones', 'The list loads 4 MB today.'),
  (7, 'Done', 'Normal', NULL, 'Keyboard access to the basket', 'Every button can be reached with Tab.'),
  (8, 'Done', 'Low', NULL, 'Dark theme', ''),
  (9, 'Done', 'High', NULL, 'Restore last night''s backup as a drill', '')
);

WITH RECURSIVE steps (step) AS (SELECT 1 UNION ALL SELECT step + 1 FROM steps WHERE step < 200)
INSERT INTO activity (at, who, what, title)
SELECT (unixepoch() - (201 - step) * (201 - step) * 240) * 1000, 'Guest ' || (1 + step % 3),
  CASE step % 4 WHEN 0 THEN 'edited' WHEN 1 THEN 'reordered' ELSE 'moved to ' || replace(status, 'Todo', 'To do') END, title
FROM steps JOIN issues ON position = 1 + step * 4 % 9 ORDER BY step;
