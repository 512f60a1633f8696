-- The MySQL file of the same name explains this.

CREATE TABLE IF NOT EXISTS rolegate_history_removal (
  history_id INTEGER NOT NULL,
  part INTEGER NOT NULL,
  content TEXT NOT NULL,
  PRIMARY KEY (history_id, part)
);
