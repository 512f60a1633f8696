INSERT INTO user_role (uid, rid) VALUES (2, 3);
INSERT INTO menu_role (mid, rid) VALUES (3, 2);
