ALTER TABLE user MODIFY enabled VARCHAR(5), MODIFY locked VARCHAR(5);
UPDATE user SET enabled='true', locked='false';
