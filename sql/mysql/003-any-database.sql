-- The runner puts BIGINT, or BIGINT UNSIGNED if role.id is that, in place of the braces.
ALTER TABLE rolegate_role_inheritance MODIFY rid {role.id} NOT NULL, MODIFY inherited_rid {role.id} NOT NULL;

-- A revision is never less than the time at which it was made, in steps of 10 microseconds since 2020.
-- So one that a restore has set back does not count up through numbers that meant other rules before.
CREATE TRIGGER rolegate_revision_clock BEFORE UPDATE ON rolegate_revision FOR EACH ROW
  SET NEW.revision = IF(
    NEW.revision = OLD.revision,
    OLD.revision,
    GREATEST(NEW.revision, TIMESTAMPDIFF(MICROSECOND, '2020-01-01', UTC_TIMESTAMP(6)) DIV 10)
  );

-- Nothing updates this table. Trying to shows whether triggers run, even to a user who may not list them.
CREATE TRIGGER rolegate_canary BEFORE UPDATE ON rolegate_migration FOR EACH ROW
  SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'rolegate: the triggers run';
