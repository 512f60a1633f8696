-- The rows that a history entry's change deleted, packed as its details are. They stand apart from those, so that a
-- rollback can find a row without unpacking every policy in between.
CREATE TABLE IF NOT EXISTS rolegate_history_removal (
  history_id INT NOT NULL,
  part INT NOT NULL,
  content TEXT NOT NULL,
  PRIMARY KEY (history_id, part)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4;
