-- The MySQL file of the same name explains these.

CREATE TABLE IF NOT EXISTS rolegate_api_key (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  hash TEXT NOT NULL UNIQUE,
  uid INTEGER NOT NULL,
  name TEXT NOT NULL,
  hint TEXT NOT NULL,
  created_at INTEGER NOT NULL,
  expires_at INTEGER
);

CREATE TABLE IF NOT EXISTS rolegate_subject (
  id TEXT PRIMARY KEY,
  issuer TEXT NOT NULL,
  subject TEXT NOT NULL,
  uid INTEGER,
  blocked INTEGER NOT NULL DEFAULT 0,
  signed_out_at INTEGER
);

CREATE TRIGGER rolegate_keys_delete AFTER DELETE ON `user` FOR EACH ROW
  BEGIN DELETE FROM rolegate_api_key WHERE uid = OLD.id; END;
CREATE TRIGGER rolegate_subjects_delete AFTER DELETE ON `user` FOR EACH ROW
  BEGIN UPDATE rolegate_subject SET uid = NULL, blocked = 1 WHERE uid = OLD.id; END;
CREATE TRIGGER rolegate_keys_insert AFTER INSERT ON `user` FOR EACH ROW
  BEGIN DELETE FROM rolegate_api_key WHERE uid = NEW.id; END;
CREATE TRIGGER rolegate_subjects_insert AFTER INSERT ON `user` FOR EACH ROW
  BEGIN UPDATE rolegate_subject SET uid = NULL, blocked = 1 WHERE uid = NEW.id; END;
