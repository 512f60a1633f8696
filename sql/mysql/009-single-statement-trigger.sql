-- Supersedes the trigger of this name in 006, whose body has a semicolon that the Data API may take for the end of the
-- statement. Of several definitions of a trigger, the runner sends only the last.
CREATE TRIGGER rolegate_owner_rename AFTER UPDATE ON `user` FOR EACH ROW
  INSERT INTO rolegate_owner (uid, username)
    SELECT NEW.id, NEW.username FROM DUAL WHERE NOT (HEX(NEW.username) <=> HEX(OLD.username))
    ON DUPLICATE KEY UPDATE
      username = IF(HEX(username) = HEX(CONVERT(OLD.username USING utf8mb4)), CONVERT(NEW.username USING utf8mb4), NULL);
