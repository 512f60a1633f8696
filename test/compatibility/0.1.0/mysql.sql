SET NAMES utf8mb4;
SET FOREIGN_KEY_CHECKS = 0;
CREATE TABLE `menu` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `pattern` varchar(512) NOT NULL,
  `methods` varchar(64) DEFAULT NULL COMMENT 'rolegate: comma-separated, or NULL for all',
  `priority` int(11) NOT NULL DEFAULT 0 COMMENT 'rolegate: lower goes first',
  PRIMARY KEY (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=7 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `menu` VALUES (1,'/admin/*/**',NULL,-1);
INSERT INTO `menu` VALUES (2,'/user/**',NULL,-1);
INSERT INTO `menu` VALUES (3,'/guest/**',NULL,0);
INSERT INTO `menu` VALUES (4,'/user/{id:\\d+}/avatar','GET',-2);
INSERT INTO `menu` VALUES (5,'/files/*.pdf','GET,POST',-1);
INSERT INTO `menu` VALUES (6,'/closed',NULL,0);
CREATE TRIGGER rolegate_menu_insert AFTER INSERT ON menu FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_menu_update AFTER UPDATE ON menu FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_menu_delete AFTER DELETE ON menu FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TABLE `menu_role` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `mid` int(11) NOT NULL,
  `rid` int(11) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `mid` (`mid`),
  KEY `rid` (`rid`),
  CONSTRAINT `menu_role_ibfk_1` FOREIGN KEY (`mid`) REFERENCES `menu` (`id`) ON DELETE CASCADE,
  CONSTRAINT `menu_role_ibfk_2` FOREIGN KEY (`rid`) REFERENCES `role` (`id`) ON DELETE CASCADE
) ENGINE=InnoDB AUTO_INCREMENT=10 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `menu_role` VALUES (1,1,1);
INSERT INTO `menu_role` VALUES (3,2,2);
INSERT INTO `menu_role` VALUES (7,4,5);
INSERT INTO `menu_role` VALUES (8,5,4);
INSERT INTO `menu_role` VALUES (9,3,6);
CREATE TRIGGER rolegate_menu_role_insert AFTER INSERT ON menu_role FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_menu_role_update AFTER UPDATE ON menu_role FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_menu_role_delete AFTER DELETE ON menu_role FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TABLE `role` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `name` varchar(64) NOT NULL,
  `nameZh` varchar(128) DEFAULT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `name` (`name`)
) ENGINE=InnoDB AUTO_INCREMENT=7 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `role` VALUES (1,'ROLE_ADMIN','系统管理员');
INSERT INTO `role` VALUES (2,'ROLE_USER','普通用户');
INSERT INTO `role` VALUES (3,'ROLE_GUEST','游客');
INSERT INTO `role` VALUES (4,'ROLE_STAFF','Staff');
INSERT INTO `role` VALUES (5,'IS_AUTHENTICATED_ANONYMOUSLY',NULL);
INSERT INTO `role` VALUES (6,'IS_AUTHENTICATED_FULLY',NULL);
CREATE TRIGGER rolegate_role_insert AFTER INSERT ON `role` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_role_update AFTER UPDATE ON `role` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_role_delete AFTER DELETE ON `role` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_role_cleanup AFTER DELETE ON `role` FOR EACH ROW
  DELETE FROM rolegate_role_inheritance WHERE rid = OLD.id OR inherited_rid = OLD.id;
CREATE TABLE `rolegate_history` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `changed_at` bigint(20) NOT NULL,
  `actor` varchar(255) NOT NULL,
  `via` varchar(8) NOT NULL,
  `action` varchar(16) NOT NULL,
  `revision` bigint(20) NOT NULL,
  `summary` varchar(1000) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=6 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `rolegate_history` VALUES (1,1797840890178,'root','cli','apply',29,'Change role ROLE_ADMIN: inherits [] → [ROLE_STAFF]\nAdd role ROLE_STAFF: label Staff; inherits [ROLE_USER]\nAdd rule GET /user/{id:\\d+}/avatar: roles [IS_AUTHENTICATED_ANONYMOUSLY]; position 1\nand 3 more');
INSERT INTO `rolegate_history` VALUES (2,1797840890747,'root','cli','user',29,'Add user staff: enabled true; locked false; roles [ROLE_STAFF]; password set');
INSERT INTO `rolegate_history` VALUES (3,1797840891133,'root','cli','user',29,'Change user javaboy: locked false → true');
INSERT INTO `rolegate_history` VALUES (4,1797840891544,'root','cli','edit',30,'Change rule /admin/*/**: pattern /admin/** → /admin/*/**');
INSERT INTO `rolegate_history` VALUES (5,1797840891943,'root','cli','edit',31,'Add rule /closed: roles []; position 6');
CREATE TABLE `rolegate_history_part` (
  `history_id` int(11) NOT NULL,
  `part` int(11) NOT NULL,
  `content` text NOT NULL,
  PRIMARY KEY (`history_id`,`part`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `rolegate_history_part` VALUES (1,0,'H4sIAAAAAAAAA61UTUvDQBT8K/KOdTEInnILmtZCP8QkB9FQtmZjF9OkJFsvYcGTeFTwoF5ET5568aDg72mD/0KSFLttkzTFHpedfTNv5u0LwaK2TXzinpMA5NMQLqlrgQy+5xBA4OI+ARmO2w21oxw06y1A0CW25xOQQ3BwlzggQ/TxHX2/RKPX6O5mfP8ICKjbIz5lcUmTI8A2I37pFymdpivVKpicoyJRKWomyh06TgafxrBtZ7EYmnq8QDIUSWqqviUNA+JLIbXkszNrm0v4CjPs55MOMGPEd0GG3Jd9wnqelcioqTqYKOktOde1jmLoh2pLr+8runrQUVrt1kmzbWiNkxg48ALKqOeCvJsvOyWuVObiWtSVXM+UiCLmAheNKmhzVbkSVqOjtqZvSTZ1SCBVdgaWXcrlefyCtwjiorAkZzpfoqF7BYZeDEnAChwV7staWjNUTS/l78riS0NTNRrxuHBuinqn+FAUU/AruahNwE2eRj/Xz9HD++T28w+UdiOivr7GozfgHCVeputFaApbfeqmTWWZZMZZZM5YiSnNc2/NNObyWNO8gpW2EVuRWHOtVZcdx8ZX1UIKG4o7M+H/LIASw5L7u0zOfwEpKHn0QgcAAA==');
INSERT INTO `rolegate_history_part` VALUES (2,0,'H4sIAAAAAAAAAx3NsQrCMBSF4Xc5c54gm4OdBEHdpEjanAulMZF7ExxC3l3q+C/f3xE3ESrzSoN/duxbjvBoRoVDDm/Cw2oQgcNCKUr43FJyCFKp8B3MYUmM8FUbHVJZ96MkJKODlvS3cbtezq/74zRNmB0+wexb9JgZK8aYxw/qUUvpjgAAAA==');
INSERT INTO `rolegate_history_part` VALUES (3,0,'H4sIAAAAAAAAA33MsQrCMBSF4Xc5c54ge3ERBKuTFLlpTqA2JnDTFiTk3UW7iuM/fH+Fn0KgMo0ssLeKeUoeFmuhwiDJk7B4yCYuv2DgGLIStoJJXKSHXXSlQczj/KkgsdBAc/wOcT4du/vh2vUXDM1AwkL9w/f6rdvQ3t/UxEiwAAAA');
INSERT INTO `rolegate_history_part` VALUES (4,0,'H4sIAAAAAAAAA+1SsU7CUBT9lzvWF7t3a6QgCbSGtgORhjx990ljKeT14dI0cTKOmjioi9HJicVBEr4HGv/CUFD7BBIHJ+N4c0/OPfeckwILOUeB8TEmYBymcBrGDAwQowiBQEz7CAbolPXDWNd0TQMCR8gHAsFIYUilRBGXEIt9H2VvwBZ0AQExiApmaDkNq2tWmnUbgowA5RLFZo4fs2RBWcwKk5YxRgoRPcIIDMhfpvn0IR8/5lcXs+tbIBDGPRSh/OJ1PbNaLdQVo+9arTLD/G78dn6f3zzPL1/hA1TzLddTUJPJbPz0uV9ylvaupJxvul6cC7KMFOYv0yiZM0pQ6GnIjE6H7WQ6PaOSCsUnqFkelM2qu13T9/Yt26vvmZ5V6Zq2Y7ebju822os3twW4JbN1ORvQqy9UMA8jTHRtd8j4umICB46rClfTUKhORpjIb4fX/qz6jeJDpWj//fiNfvy5hmTv37a28wQFAAA=');
INSERT INTO `rolegate_history_part` VALUES (5,0,'H4sIAAAAAAAAA+1UTU/CQBD9L3PEjb156K2RgiRADW0PRBqy0KlsLC3Zbr00m3gyHjXxoF6Mnjxx8SAJvwca/4Vp+bAFfgK3neybN/PeTCYBl3kecgyGGIF6lcANC1xQgcc+AoGAjhFUUIZ+GKELBAbohRxBDWLfJ0A9gRzUBCZUCORBCTpGMQrdjNUhwEMf189JGDHBwgDUMymdf8pkA0qgYzT1vlZtNdpZ5NMB+qBC+j1P5+/p9CN9vF88vQABFoyQM5ERr3JMS6vVwJFkFdqm3ikyLF+nv3dv6fPX8uEHNqC6rZtWCTWbLaaf2/8VZ+HfFNTzDlXPyzlSkty+lZ8FZ+IIuZIwV+313BOp0FsqKC8ZBXXdgoJb0DD7mm1d6G2rca5ZerWvtY12t2XYZrObySzxU3fMAqWiVCpQoCh4uZuQN3QAvdZRBnvMx0ipnE5cb79nApeGWW69PI8S1XWMkdgpvKe0Zjdzjdkwt3t23JDjhuxtCDl8f7YnRzpS/gFLJKgd6QQAAA==');
CREATE TABLE `rolegate_login_attempts` (
  `id` varchar(64) NOT NULL,
  `attempts` text NOT NULL,
  `expires_at` bigint(20) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `expires_at` (`expires_at`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `rolegate_login_attempts` VALUES ('835d6dc88b708bc646d6db82c853ef4182fabbd4a8de59c213f2b5ab3ae7d9be','[]',4102445700000);
INSERT INTO `rolegate_login_attempts` VALUES ('92b7b421992ef490f3b75898ec0e511f1a5c02422819d89719b20362b023ee4f','[]',4102445700000);
INSERT INTO `rolegate_login_attempts` VALUES ('edeea48516c33a2436c2221f3078e54797d58710dcb3efd0417039d934d53b58','[]',4102445700000);
CREATE TABLE `rolegate_migration` (
  `version` int(11) NOT NULL,
  PRIMARY KEY (`version`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `rolegate_migration` VALUES (1);
INSERT INTO `rolegate_migration` VALUES (2);
CREATE TABLE `rolegate_revision` (
  `id` int(11) NOT NULL,
  `revision` bigint(20) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `rolegate_revision` VALUES (1,31);
CREATE TABLE `rolegate_revoked_token` (
  `id` varchar(64) NOT NULL,
  `expires_at` bigint(20) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `expires_at` (`expires_at`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `rolegate_revoked_token` VALUES ('c67a1a18-ed68-4690-a441-00209df70b30',4133980860000);
CREATE TABLE `rolegate_role_inheritance` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `rid` int(11) NOT NULL,
  `inherited_rid` int(11) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `rid` (`rid`,`inherited_rid`)
) ENGINE=InnoDB AUTO_INCREMENT=3 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `rolegate_role_inheritance` VALUES (1,1,4);
INSERT INTO `rolegate_role_inheritance` VALUES (2,4,2);
CREATE TRIGGER rolegate_inheritance_insert AFTER INSERT ON rolegate_role_inheritance FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_inheritance_update AFTER UPDATE ON rolegate_role_inheritance FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_inheritance_delete AFTER DELETE ON rolegate_role_inheritance FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TABLE `user` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `username` varchar(64) NOT NULL,
  `password` varchar(255) DEFAULT NULL,
  `enabled` tinyint(1) DEFAULT 1,
  `locked` tinyint(1) DEFAULT 0,
  PRIMARY KEY (`id`),
  UNIQUE KEY `rolegate_username` (`username`)
) ENGINE=InnoDB AUTO_INCREMENT=5 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `user` VALUES (1,'admin','{bcrypt}$2a$10$yBpbGOhjwXV3UILQEVyI4OdIq/CT1gLaq5SVOH7GGpcWMx5qMWvNa',1,0);
INSERT INTO `user` VALUES (2,'user','{bcrypt}$2a$10$6QmCWt8U8M1R8QugHuPlCucuuuYxL1UrkCTysIgWw.68gox2v6D/K',1,0);
INSERT INTO `user` VALUES (3,'javaboy','{bcrypt}$2a$10$lWLTaViE6FYBREl0AcC04ebK6.p3QazfxkY2SuNlz088ztgT8GgaC',1,1);
INSERT INTO `user` VALUES (4,'staff','{bcrypt}$2a$10$cLdAEF5xBTaedMUTZebabeyyCl2RLoB7fBNIClXpoOPJZJR4gny9m',1,0);
CREATE TABLE `user_role` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `uid` int(11) NOT NULL,
  `rid` int(11) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `rid` (`rid`),
  KEY `rolegate_roles_of_user` (`uid`,`rid`),
  CONSTRAINT `user_role_ibfk_1` FOREIGN KEY (`uid`) REFERENCES `user` (`id`) ON DELETE CASCADE,
  CONSTRAINT `user_role_ibfk_2` FOREIGN KEY (`rid`) REFERENCES `role` (`id`) ON DELETE CASCADE
) ENGINE=InnoDB AUTO_INCREMENT=5 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `user_role` VALUES (1,1,1);
INSERT INTO `user_role` VALUES (2,2,2);
INSERT INTO `user_role` VALUES (3,3,3);
INSERT INTO `user_role` VALUES (4,4,4);
SET FOREIGN_KEY_CHECKS = 1;
