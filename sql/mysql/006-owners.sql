-- An id may be given to someone else, so an API key or a linked subject counts only while its user has the name that is
-- noted here. NULL means that the user was deleted.
CREATE TABLE IF NOT EXISTS rolegate_owner (
  uid DECIMAL(20, 0) PRIMARY KEY,
  username TEXT
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

-- These run in the host's transactions. Each writes one row by its primary key, which locks no gap, as a search would.
CREATE TRIGGER rolegate_owner_delete AFTER DELETE ON `user` FOR EACH ROW
  INSERT INTO rolegate_owner (uid, username) VALUES (OLD.id, NULL) ON DUPLICATE KEY UPDATE username = NULL;
CREATE TRIGGER rolegate_owner_rename AFTER UPDATE ON `user` FOR EACH ROW
  IF NOT (HEX(NEW.username) <=> HEX(OLD.username)) THEN
    INSERT INTO rolegate_owner (uid, username) VALUES (NEW.id, NEW.username) ON DUPLICATE KEY UPDATE
      username = IF(HEX(username) = HEX(CONVERT(OLD.username USING utf8mb4)), CONVERT(NEW.username USING utf8mb4), NULL); END IF;

INSERT IGNORE INTO rolegate_owner (uid, username)
  SELECT o.uid, u.username FROM (SELECT uid FROM rolegate_api_key UNION SELECT uid FROM rolegate_subject) o
  LEFT JOIN `user` u ON u.id = o.uid WHERE o.uid IS NOT NULL;

DROP TRIGGER IF EXISTS rolegate_subjects_insert;
DROP TRIGGER IF EXISTS rolegate_keys_delete;
DROP TRIGGER IF EXISTS rolegate_subjects_delete;
DROP TRIGGER IF EXISTS rolegate_keys_insert;
