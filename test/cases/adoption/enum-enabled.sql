ALTER TABLE user MODIFY enabled CHAR(1);
ALTER TABLE user MODIFY enabled ENUM('0','1');
UPDATE user SET enabled='0' WHERE id=2;
