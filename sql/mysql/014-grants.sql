-- A role that a user holds in one tenant, or until a time. `user_role` is the host's, and whoever reads it would take
-- such a grant for a full one. An empty tenant means no tenant. Times are milliseconds since 1970.
CREATE TABLE IF NOT EXISTS rolegate_grant (
  id BIGINT AUTO_INCREMENT PRIMARY KEY,
  uid DECIMAL(20, 0) NOT NULL,
  tenant VARCHAR(128) NOT NULL,
  rid DECIMAL(20, 0) NOT NULL,
  expires_at BIGINT,
  UNIQUE (uid, tenant, rid),
  INDEX (rid),
  INDEX (tenant)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

-- A user's grants count only while this is 1 and the noted name is the user's. An earlier release, which knows no grants,
-- replaces the row when an id passes to someone else, and so sets this back to 0.
ALTER TABLE rolegate_owner ADD COLUMN has_grants INT NOT NULL DEFAULT 0;

-- No grant passes to a later role with the same id. TRUNCATE and cascades fire no trigger, so an insert clears them too.
CREATE TRIGGER rolegate_grant_cleanup AFTER DELETE ON `role` FOR EACH ROW
  DELETE FROM rolegate_grant WHERE id > 0 AND rid = OLD.id;
CREATE TRIGGER rolegate_grant_leftovers AFTER INSERT ON `role` FOR EACH ROW
  DELETE FROM rolegate_grant WHERE id > 0 AND rid = NEW.id;

-- The setting tenantPaths, one prefix a row. An earlier release refuses every URL with no rule if rolegate_setting has a
-- name that it does not know.
CREATE TABLE IF NOT EXISTS rolegate_tenant_path (
  id INT AUTO_INCREMENT PRIMARY KEY,
  prefix VARCHAR(512) NOT NULL
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TRIGGER rolegate_tenant_path_insert AFTER INSERT ON rolegate_tenant_path FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_tenant_path_update AFTER UPDATE ON rolegate_tenant_path FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = IF(
    NEW.id <=> OLD.id
    AND HEX(NEW.prefix) <=> HEX(OLD.prefix),
    0, 1
  );
CREATE TRIGGER rolegate_tenant_path_delete AFTER DELETE ON rolegate_tenant_path FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
