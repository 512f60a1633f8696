-- The MySQL file of the same name explains these.

CREATE TABLE IF NOT EXISTS rolegate_provider_group (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  rid INTEGER NOT NULL,
  provider TEXT NOT NULL,
  name TEXT NOT NULL
);

CREATE TRIGGER rolegate_provider_cleanup AFTER DELETE ON `role` FOR EACH ROW
  BEGIN DELETE FROM rolegate_provider_group WHERE rid = OLD.id; END;
CREATE TRIGGER rolegate_provider_leftovers AFTER INSERT ON `role` FOR EACH ROW
  BEGIN DELETE FROM rolegate_provider_group WHERE rid = NEW.id; END;

CREATE TRIGGER rolegate_provider_group_insert AFTER INSERT ON rolegate_provider_group FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_provider_group_update AFTER UPDATE ON rolegate_provider_group FOR EACH ROW
  WHEN NEW.id IS NOT OLD.id OR NEW.rid IS NOT OLD.rid OR NEW.provider IS NOT OLD.provider OR NEW.name IS NOT OLD.name
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_provider_group_delete AFTER DELETE ON rolegate_provider_group FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
