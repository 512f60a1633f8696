-- An UPDATE moves the revision only if it changes a column that rolegate reads. These supersede the triggers of their names.
CREATE TRIGGER rolegate_menu_update AFTER UPDATE ON menu FOR EACH ROW
  WHEN NEW.id IS NOT OLD.id
    OR NEW.priority IS NOT OLD.priority
    OR NEW.pattern IS NOT OLD.pattern COLLATE BINARY
    OR NEW.methods IS NOT OLD.methods COLLATE BINARY
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_menu_role_update AFTER UPDATE ON menu_role FOR EACH ROW
  WHEN NEW.id IS NOT OLD.id
    OR NEW.mid IS NOT OLD.mid
    OR NEW.rid IS NOT OLD.rid
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_role_update AFTER UPDATE ON `role` FOR EACH ROW
  WHEN NEW.id IS NOT OLD.id
    OR NEW.name IS NOT OLD.name COLLATE BINARY
    OR NEW.nameZh IS NOT OLD.nameZh COLLATE BINARY
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_inheritance_update AFTER UPDATE ON rolegate_role_inheritance FOR EACH ROW
  WHEN NEW.id IS NOT OLD.id
    OR NEW.rid IS NOT OLD.rid
    OR NEW.inherited_rid IS NOT OLD.inherited_rid
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_setting_update AFTER UPDATE ON rolegate_setting FOR EACH ROW
  WHEN NEW.id IS NOT OLD.id
    OR NEW.name IS NOT OLD.name COLLATE BINARY
    OR NEW.value IS NOT OLD.value COLLATE BINARY
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_guarantee_update AFTER UPDATE ON rolegate_guarantee FOR EACH ROW
  WHEN NEW.id IS NOT OLD.id
    OR NEW.pattern IS NOT OLD.pattern COLLATE BINARY
    OR NEW.methods IS NOT OLD.methods COLLATE BINARY
    OR NEW.only_roles IS NOT OLD.only_roles COLLATE BINARY
    OR NEW.always_roles IS NOT OLD.always_roles COLLATE BINARY
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_role_group_update AFTER UPDATE ON rolegate_role_group FOR EACH ROW
  WHEN NEW.id IS NOT OLD.id
    OR NEW.rid IS NOT OLD.rid
    OR NEW.name IS NOT OLD.name COLLATE BINARY
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
