ALTER TABLE user CHANGE locked accountNonLocked TINYINT(1);
UPDATE user SET accountNonLocked = (id = 1);
