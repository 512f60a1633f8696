-- The Idempotency-Key of each recent change through the HTTP API. A row is written in the change's own transaction, so a
-- retry finds the row exactly if the change was saved.
CREATE TABLE IF NOT EXISTS rolegate_idempotency_key (
  id VARCHAR(64) PRIMARY KEY,
  expires_at BIGINT NOT NULL,
  INDEX (expires_at)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;
