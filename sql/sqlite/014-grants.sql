-- The MySQL file of the same name explains these.

CREATE TABLE IF NOT EXISTS rolegate_grant (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  uid INTEGER NOT NULL,
  tenant TEXT NOT NULL,
  rid INTEGER NOT NULL,
  expires_at INTEGER,
  UNIQUE (uid, tenant, rid)
);

ALTER TABLE rolegate_owner ADD COLUMN has_grants INTEGER NOT NULL DEFAULT 0;

CREATE TRIGGER rolegate_grant_cleanup AFTER DELETE ON `role` FOR EACH ROW
  BEGIN DELETE FROM rolegate_grant WHERE rid = OLD.id; END;
CREATE TRIGGER rolegate_grant_leftovers AFTER INSERT ON `role` FOR EACH ROW
  BEGIN DELETE FROM rolegate_grant WHERE rid = NEW.id; END;

CREATE TABLE IF NOT EXISTS rolegate_tenant_path (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  prefix TEXT NOT NULL
);

CREATE TRIGGER rolegate_tenant_path_insert AFTER INSERT ON rolegate_tenant_path FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_tenant_path_update AFTER UPDATE ON rolegate_tenant_path FOR EACH ROW
  WHEN NEW.id IS NOT OLD.id OR NEW.prefix IS NOT OLD.prefix
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_tenant_path_delete AFTER DELETE ON rolegate_tenant_path FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
