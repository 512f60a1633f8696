-- The MySQL file of the same name explains these.

CREATE TABLE IF NOT EXISTS rolegate_owner (
  uid INTEGER PRIMARY KEY,
  username TEXT
);

CREATE TRIGGER rolegate_owner_delete AFTER DELETE ON `user` FOR EACH ROW
  BEGIN INSERT INTO rolegate_owner (uid, username) VALUES (OLD.id, NULL) ON CONFLICT (uid) DO UPDATE SET username = NULL; END;
CREATE TRIGGER rolegate_owner_rename AFTER UPDATE OF username ON `user` FOR EACH ROW
  BEGIN UPDATE rolegate_owner SET username = CASE WHEN username = OLD.username THEN NEW.username END WHERE uid = NEW.id; END;

INSERT OR IGNORE INTO rolegate_owner (uid, username)
  SELECT o.uid, u.username FROM (SELECT uid FROM rolegate_api_key UNION SELECT uid FROM rolegate_subject) o
  LEFT JOIN `user` u ON u.id = o.uid WHERE o.uid IS NOT NULL;

DROP TRIGGER IF EXISTS rolegate_subjects_insert;
DROP TRIGGER IF EXISTS rolegate_keys_delete;
DROP TRIGGER IF EXISTS rolegate_subjects_delete;
DROP TRIGGER IF EXISTS rolegate_keys_insert;
