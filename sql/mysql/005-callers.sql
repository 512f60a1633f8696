-- An API key, of which only a hash is kept. `hint` is its first few characters. Times are milliseconds since 1970.
CREATE TABLE IF NOT EXISTS rolegate_api_key (
  id INT AUTO_INCREMENT PRIMARY KEY,
  hash VARCHAR(64) NOT NULL UNIQUE,
  uid DECIMAL(20, 0) NOT NULL,
  name VARCHAR(64) NOT NULL,
  hint VARCHAR(16) NOT NULL,
  created_at BIGINT NOT NULL,
  expires_at BIGINT,
  INDEX (uid)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

-- A subject of an outside provider, once it has been linked, blocked or signed out. Its id is the SHA-256 of its issuer,
-- a space and its subject, so that no collation can take one for another.
CREATE TABLE IF NOT EXISTS rolegate_subject (
  id VARCHAR(64) PRIMARY KEY,
  issuer VARCHAR(512) NOT NULL,
  subject VARCHAR(255) NOT NULL,
  uid DECIMAL(20, 0),
  blocked INT NOT NULL DEFAULT 0,
  signed_out_at BIGINT,
  INDEX (uid)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

-- Neither may pass to a later user with the same id. TRUNCATE and cascades fire no trigger, so an insert clears them too.
-- A subject is blocked, or deleting its locked user would let it back in through its groups.
CREATE TRIGGER rolegate_keys_delete AFTER DELETE ON `user` FOR EACH ROW
  DELETE FROM rolegate_api_key WHERE uid = OLD.id;
CREATE TRIGGER rolegate_subjects_delete AFTER DELETE ON `user` FOR EACH ROW
  UPDATE rolegate_subject SET uid = NULL, blocked = 1 WHERE uid = OLD.id;
CREATE TRIGGER rolegate_keys_insert AFTER INSERT ON `user` FOR EACH ROW
  DELETE FROM rolegate_api_key WHERE uid = NEW.id;
CREATE TRIGGER rolegate_subjects_insert AFTER INSERT ON `user` FOR EACH ROW
  UPDATE rolegate_subject SET uid = NULL, blocked = 1 WHERE uid = NEW.id;
