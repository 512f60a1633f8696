-- With binlog_format = STATEMENT, the LIMIT in these triggers logged a warning for each of the host's writes. Each now
-- names a key whatever has changed, which satisfies sql_safe_updates too. No row of rolegate_revision has the id 0.
CREATE TRIGGER rolegate_menu_update AFTER UPDATE ON menu FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = IF(
    NEW.id <=> OLD.id
    AND NEW.priority <=> OLD.priority
    AND HEX(NEW.pattern) <=> HEX(OLD.pattern)
    AND HEX(NEW.methods) <=> HEX(OLD.methods),
    0, 1
  );
CREATE TRIGGER rolegate_menu_role_update AFTER UPDATE ON menu_role FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = IF(
    NEW.id <=> OLD.id
    AND NEW.mid <=> OLD.mid
    AND NEW.rid <=> OLD.rid,
    0, 1
  );
CREATE TRIGGER rolegate_role_update AFTER UPDATE ON `role` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = IF(
    NEW.id <=> OLD.id
    AND HEX(NEW.name) <=> HEX(OLD.name)
    AND HEX(NEW.nameZh) <=> HEX(OLD.nameZh),
    0, 1
  );
CREATE TRIGGER rolegate_inheritance_update AFTER UPDATE ON rolegate_role_inheritance FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = IF(
    NEW.id <=> OLD.id
    AND NEW.rid <=> OLD.rid
    AND NEW.inherited_rid <=> OLD.inherited_rid,
    0, 1
  );
CREATE TRIGGER rolegate_setting_update AFTER UPDATE ON rolegate_setting FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = IF(
    NEW.id <=> OLD.id
    AND HEX(NEW.name) <=> HEX(OLD.name)
    AND HEX(NEW.value) <=> HEX(OLD.value),
    0, 1
  );
CREATE TRIGGER rolegate_guarantee_update AFTER UPDATE ON rolegate_guarantee FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = IF(
    NEW.id <=> OLD.id
    AND HEX(NEW.pattern) <=> HEX(OLD.pattern)
    AND HEX(NEW.methods) <=> HEX(OLD.methods)
    AND HEX(NEW.only_roles) <=> HEX(OLD.only_roles)
    AND HEX(NEW.always_roles) <=> HEX(OLD.always_roles),
    0, 1
  );
CREATE TRIGGER rolegate_role_group_update AFTER UPDATE ON rolegate_role_group FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = IF(
    NEW.id <=> OLD.id
    AND NEW.rid <=> OLD.rid
    AND HEX(NEW.name) <=> HEX(OLD.name),
    0, 1
  );

CREATE TRIGGER rolegate_role_cleanup AFTER DELETE ON `role` FOR EACH ROW
  DELETE FROM rolegate_role_inheritance WHERE id > 0 AND OLD.id IN (rid, inherited_rid);
CREATE TRIGGER rolegate_group_cleanup AFTER DELETE ON `role` FOR EACH ROW
  DELETE FROM rolegate_role_group WHERE id > 0 AND rid = OLD.id;
