-- The MySQL file of the same name explains these.

CREATE TRIGGER rolegate_revision_clock AFTER UPDATE ON rolegate_revision FOR EACH ROW WHEN NEW.revision <> OLD.revision
  BEGIN UPDATE rolegate_revision
  SET revision = MAX(revision, CAST((JULIANDAY('now') - JULIANDAY('2020-01-01')) * 8640000000 AS INTEGER)); END;

CREATE TRIGGER rolegate_canary BEFORE UPDATE ON rolegate_migration FOR EACH ROW
  BEGIN SELECT RAISE(ABORT, 'rolegate: the triggers run'); END;
