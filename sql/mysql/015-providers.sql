-- A group of a named identity provider whose members are assigned a role. An earlier release would take a row of
-- rolegate_role_group for a group of the default provider.
CREATE TABLE IF NOT EXISTS rolegate_provider_group (
  id INT AUTO_INCREMENT PRIMARY KEY,
  rid DECIMAL(20, 0) NOT NULL,
  provider VARCHAR(32) NOT NULL,
  name VARCHAR(255) NOT NULL,
  INDEX (rid)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

-- No group passes to a later role with the same id.
CREATE TRIGGER rolegate_provider_cleanup AFTER DELETE ON `role` FOR EACH ROW
  DELETE FROM rolegate_provider_group WHERE id > 0 AND rid = OLD.id;
CREATE TRIGGER rolegate_provider_leftovers AFTER INSERT ON `role` FOR EACH ROW
  DELETE FROM rolegate_provider_group WHERE id > 0 AND rid = NEW.id;

CREATE TRIGGER rolegate_provider_group_insert AFTER INSERT ON rolegate_provider_group FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_provider_group_update AFTER UPDATE ON rolegate_provider_group FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = IF(
    NEW.id <=> OLD.id
    AND NEW.rid <=> OLD.rid
    AND HEX(NEW.provider) <=> HEX(OLD.provider)
    AND HEX(NEW.name) <=> HEX(OLD.name),
    0, 1
  );
CREATE TRIGGER rolegate_provider_group_delete AFTER DELETE ON rolegate_provider_group FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
