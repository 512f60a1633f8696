-- The MySQL file of the same name explains this.

CREATE TABLE IF NOT EXISTS rolegate_idempotency_key (
  id TEXT PRIMARY KEY,
  expires_at INTEGER NOT NULL
);
