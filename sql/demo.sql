-- The demo data, for either dialect. Every password is 123.

INSERT INTO `role` (id, name, nameZh) VALUES
  (1, 'ROLE_ADMIN', '系统管理员'), (2, 'ROLE_USER', '普通用户'), (3, 'ROLE_GUEST', '游客');

INSERT INTO `user` (id, username, password, enabled, locked) VALUES
  (1, 'admin', '{bcrypt}$2a$10$yBpbGOhjwXV3UILQEVyI4OdIq/CT1gLaq5SVOH7GGpcWMx5qMWvNa', 1, 0),
  (2, 'user', '{bcrypt}$2a$10$6QmCWt8U8M1R8QugHuPlCucuuuYxL1UrkCTysIgWw.68gox2v6D/K', 1, 0),
  (3, 'javaboy', '{bcrypt}$2a$10$lWLTaViE6FYBREl0AcC04ebK6.p3QazfxkY2SuNlz088ztgT8GgaC', 1, 0);

INSERT INTO user_role (uid, rid) VALUES (1, 1), (2, 2), (3, 3);

INSERT INTO menu (id, pattern) VALUES (1, '/admin/**'), (2, '/user/**'), (3, '/guest/**');

INSERT INTO menu_role (mid, rid) VALUES (1, 1), (2, 1), (2, 2), (3, 1), (3, 2), (3, 3);
