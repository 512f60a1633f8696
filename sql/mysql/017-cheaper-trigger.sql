-- Without the IF, the host's every UPDATE of a user runs an INSERT that selects nothing, which costs more than the UPDATE.
-- The Data API may refuse the semicolon inside, so a database that is migrated through it keeps the trigger of 009.
CREATE TRIGGER rolegate_owner_rename AFTER UPDATE ON `user` FOR EACH ROW
  IF NOT (HEX(NEW.username) <=> HEX(OLD.username)) THEN
    INSERT INTO rolegate_owner (uid, username) VALUES (NEW.id, NEW.username) ON DUPLICATE KEY UPDATE
      username = IF(HEX(username) = HEX(CONVERT(OLD.username USING utf8mb4)), CONVERT(NEW.username USING utf8mb4), NULL); END IF;
