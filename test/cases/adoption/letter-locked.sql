ALTER TABLE user MODIFY enabled CHAR(1), MODIFY locked CHAR(1);
UPDATE user SET enabled='1', locked=IF(id=2,'Y','N');
