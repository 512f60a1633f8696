-- An UPDATE moves the revision only if it changes a column that rolegate reads. These supersede the triggers of their names.
-- Text is compared by its bytes, since a collation may ignore case and trailing spaces.
CREATE TRIGGER rolegate_menu_update AFTER UPDATE ON menu FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1 AND NOT (
    NEW.id <=> OLD.id
    AND NEW.priority <=> OLD.priority
    AND HEX(NEW.pattern) <=> HEX(OLD.pattern)
    AND HEX(NEW.methods) <=> HEX(OLD.methods)
  ) LIMIT 1;
CREATE TRIGGER rolegate_menu_role_update AFTER UPDATE ON menu_role FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1 AND NOT (
    NEW.id <=> OLD.id
    AND NEW.mid <=> OLD.mid
    AND NEW.rid <=> OLD.rid
  ) LIMIT 1;
CREATE TRIGGER rolegate_role_update AFTER UPDATE ON `role` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1 AND NOT (
    NEW.id <=> OLD.id
    AND HEX(NEW.name) <=> HEX(OLD.name)
    AND HEX(NEW.nameZh) <=> HEX(OLD.nameZh)
  ) LIMIT 1;
CREATE TRIGGER rolegate_inheritance_update AFTER UPDATE ON rolegate_role_inheritance FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1 AND NOT (
    NEW.id <=> OLD.id
    AND NEW.rid <=> OLD.rid
    AND NEW.inherited_rid <=> OLD.inherited_rid
  ) LIMIT 1;
CREATE TRIGGER rolegate_setting_update AFTER UPDATE ON rolegate_setting FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1 AND NOT (
    NEW.id <=> OLD.id
    AND HEX(NEW.name) <=> HEX(OLD.name)
    AND HEX(NEW.value) <=> HEX(OLD.value)
  ) LIMIT 1;
CREATE TRIGGER rolegate_guarantee_update AFTER UPDATE ON rolegate_guarantee FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1 AND NOT (
    NEW.id <=> OLD.id
    AND HEX(NEW.pattern) <=> HEX(OLD.pattern)
    AND HEX(NEW.methods) <=> HEX(OLD.methods)
    AND HEX(NEW.only_roles) <=> HEX(OLD.only_roles)
    AND HEX(NEW.always_roles) <=> HEX(OLD.always_roles)
  ) LIMIT 1;
CREATE TRIGGER rolegate_role_group_update AFTER UPDATE ON rolegate_role_group FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1 AND NOT (
    NEW.id <=> OLD.id
    AND NEW.rid <=> OLD.rid
    AND HEX(NEW.name) <=> HEX(OLD.name)
  ) LIMIT 1;

-- Without a LIMIT, sql_safe_updates refuses these two whenever they use no index.
CREATE TRIGGER rolegate_role_cleanup AFTER DELETE ON `role` FOR EACH ROW
  DELETE FROM rolegate_role_inheritance WHERE rid = OLD.id OR inherited_rid = OLD.id LIMIT 2147483647;
CREATE TRIGGER rolegate_group_cleanup AFTER DELETE ON `role` FOR EACH ROW
  DELETE FROM rolegate_role_group WHERE rid = OLD.id LIMIT 2147483647;
