ALTER TABLE menu ADD title VARCHAR(20);
UPDATE menu SET title = CONCAT('Page ', id);
CREATE TABLE button (mid INT, label VARCHAR(20), FOREIGN KEY (mid) REFERENCES menu (id) ON DELETE CASCADE);
INSERT INTO button VALUES (2, 'save'), (2, 'print');
