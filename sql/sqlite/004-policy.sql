-- The MySQL file of the same name explains these.

CREATE TABLE IF NOT EXISTS rolegate_setting (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL COLLATE NOCASE UNIQUE,
  value TEXT NOT NULL
);

CREATE TABLE IF NOT EXISTS rolegate_guarantee (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  pattern TEXT NOT NULL,
  methods TEXT,
  only_roles TEXT,
  always_roles TEXT
);

CREATE TABLE IF NOT EXISTS rolegate_role_group (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  rid INTEGER NOT NULL,
  name TEXT NOT NULL
);

CREATE TRIGGER rolegate_group_cleanup AFTER DELETE ON `role` FOR EACH ROW
  BEGIN DELETE FROM rolegate_role_group WHERE rid = OLD.id; END;

CREATE TRIGGER rolegate_setting_insert AFTER INSERT ON rolegate_setting FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_setting_update AFTER UPDATE ON rolegate_setting FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_setting_delete AFTER DELETE ON rolegate_setting FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_guarantee_insert AFTER INSERT ON rolegate_guarantee FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_guarantee_update AFTER UPDATE ON rolegate_guarantee FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_guarantee_delete AFTER DELETE ON rolegate_guarantee FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_role_group_insert AFTER INSERT ON rolegate_role_group FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_role_group_update AFTER UPDATE ON rolegate_role_group FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_role_group_delete AFTER DELETE ON rolegate_role_group FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
