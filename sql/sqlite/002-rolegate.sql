-- What rolegate adds. The MySQL file of the same name explains the columns.

ALTER TABLE menu ADD COLUMN methods TEXT;
ALTER TABLE menu ADD COLUMN priority INTEGER NOT NULL DEFAULT 0;

CREATE UNIQUE INDEX rolegate_username ON `user` (username);
CREATE INDEX rolegate_roles_of_user ON user_role (uid, rid);
CREATE INDEX rolegate_roles_of_rule ON menu_role (mid);

CREATE TABLE IF NOT EXISTS rolegate_role_inheritance (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  rid INTEGER NOT NULL,
  inherited_rid INTEGER NOT NULL,
  UNIQUE (rid, inherited_rid)
);

CREATE TABLE IF NOT EXISTS rolegate_revision (
  id INTEGER PRIMARY KEY,
  revision INTEGER NOT NULL
);

CREATE TABLE IF NOT EXISTS rolegate_revoked_token (
  id TEXT PRIMARY KEY,
  expires_at INTEGER NOT NULL
);

CREATE TABLE IF NOT EXISTS rolegate_login_attempts (
  id TEXT PRIMARY KEY,
  attempts TEXT NOT NULL,
  expires_at INTEGER NOT NULL
);

CREATE TABLE IF NOT EXISTS rolegate_history (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  changed_at INTEGER NOT NULL,
  actor TEXT NOT NULL,
  via TEXT NOT NULL,
  action TEXT NOT NULL,
  revision INTEGER NOT NULL,
  summary TEXT NOT NULL
);

CREATE TABLE IF NOT EXISTS rolegate_history_part (
  history_id INTEGER NOT NULL,
  part INTEGER NOT NULL,
  content TEXT NOT NULL,
  PRIMARY KEY (history_id, part)
);

CREATE TRIGGER rolegate_menu_insert AFTER INSERT ON menu FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_menu_update AFTER UPDATE ON menu FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_menu_delete AFTER DELETE ON menu FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_menu_role_insert AFTER INSERT ON menu_role FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_menu_role_update AFTER UPDATE ON menu_role FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_menu_role_delete AFTER DELETE ON menu_role FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_role_insert AFTER INSERT ON `role` FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_role_update AFTER UPDATE ON `role` FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_role_delete AFTER DELETE ON `role` FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_inheritance_insert AFTER INSERT ON rolegate_role_inheritance FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_inheritance_update AFTER UPDATE ON rolegate_role_inheritance FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_inheritance_delete AFTER DELETE ON rolegate_role_inheritance FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;

-- Stands in for a foreign key, which would tie this table to the column type of an adopted one.
CREATE TRIGGER rolegate_role_cleanup AFTER DELETE ON `role` FOR EACH ROW
  BEGIN DELETE FROM rolegate_role_inheritance WHERE rid = OLD.id OR inherited_rid = OLD.id; END;

-- Last, because no request is served without this row.
INSERT INTO rolegate_revision (id, revision) VALUES (1, 1);
