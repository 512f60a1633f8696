-- The rest of the policy. Like the rules, it may be edited in plain SQL.

CREATE TABLE IF NOT EXISTS rolegate_setting (
  id INT AUTO_INCREMENT PRIMARY KEY,
  name VARCHAR(32) NOT NULL UNIQUE,
  value VARCHAR(32) NOT NULL
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4;

-- Methods and roles are comma-separated. NULL roles make no such promise.
CREATE TABLE IF NOT EXISTS rolegate_guarantee (
  id INT AUTO_INCREMENT PRIMARY KEY,
  pattern VARCHAR(512) NOT NULL,
  methods VARCHAR(64),
  only_roles VARCHAR(2000),
  always_roles VARCHAR(2000)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4;

-- A group of the outside provider whose members are assigned a role. DECIMAL holds any 64-bit id, signed or not.
CREATE TABLE IF NOT EXISTS rolegate_role_group (
  id INT AUTO_INCREMENT PRIMARY KEY,
  rid DECIMAL(20, 0) NOT NULL,
  name VARCHAR(255) NOT NULL,
  INDEX (rid)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TRIGGER rolegate_group_cleanup AFTER DELETE ON `role` FOR EACH ROW
  DELETE FROM rolegate_role_group WHERE rid = OLD.id;

CREATE TRIGGER rolegate_setting_insert AFTER INSERT ON rolegate_setting FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_setting_update AFTER UPDATE ON rolegate_setting FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_setting_delete AFTER DELETE ON rolegate_setting FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_guarantee_insert AFTER INSERT ON rolegate_guarantee FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_guarantee_update AFTER UPDATE ON rolegate_guarantee FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_guarantee_delete AFTER DELETE ON rolegate_guarantee FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_role_group_insert AFTER INSERT ON rolegate_role_group FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_role_group_update AFTER UPDATE ON rolegate_role_group FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_role_group_delete AFTER DELETE ON rolegate_role_group FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
