PRAGMA foreign_keys = OFF;
BEGIN TRANSACTION;
CREATE TABLE menu (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  pattern TEXT NOT NULL
, methods TEXT, priority INTEGER NOT NULL DEFAULT 0);
INSERT INTO "menu" VALUES(1,'/admin/*/**',NULL,-1);
INSERT INTO "menu" VALUES(2,'/user/**',NULL,-1);
INSERT INTO "menu" VALUES(3,'/guest/**',NULL,0);
INSERT INTO "menu" VALUES(4,'/user/{id:\d+}/avatar','GET',-2);
INSERT INTO "menu" VALUES(5,'/files/*.pdf','GET,POST',-1);
INSERT INTO "menu" VALUES(6,'/closed',NULL,0);
CREATE TABLE menu_role (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  mid INTEGER NOT NULL REFERENCES menu (id) ON DELETE CASCADE,
  rid INTEGER NOT NULL REFERENCES `role` (id) ON DELETE CASCADE
);
INSERT INTO "menu_role" VALUES(1,1,1);
INSERT INTO "menu_role" VALUES(3,2,2);
INSERT INTO "menu_role" VALUES(7,4,5);
INSERT INTO "menu_role" VALUES(8,5,4);
INSERT INTO "menu_role" VALUES(9,3,6);
CREATE TABLE `role` (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL COLLATE NOCASE UNIQUE,
  nameZh TEXT
);
INSERT INTO "role" VALUES(1,'ROLE_ADMIN','系统管理员');
INSERT INTO "role" VALUES(2,'ROLE_USER','普通用户');
INSERT INTO "role" VALUES(3,'ROLE_GUEST','游客');
INSERT INTO "role" VALUES(4,'ROLE_STAFF','Staff');
INSERT INTO "role" VALUES(5,'IS_AUTHENTICATED_ANONYMOUSLY',NULL);
INSERT INTO "role" VALUES(6,'IS_AUTHENTICATED_FULLY',NULL);
CREATE TABLE rolegate_history (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  changed_at INTEGER NOT NULL,
  actor TEXT NOT NULL,
  via TEXT NOT NULL,
  action TEXT NOT NULL,
  revision INTEGER NOT NULL,
  summary TEXT NOT NULL
);
INSERT INTO "rolegate_history" VALUES(1,1797840873575,'root','cli','apply',29,'Change role ROLE_ADMIN: inherits [] → [ROLE_STAFF]
Add role ROLE_STAFF: label Staff; inherits [ROLE_USER]
Add rule GET /user/{id:\d+}/avatar: roles [IS_AUTHENTICATED_ANONYMOUSLY]; position 1
and 3 more');
INSERT INTO "rolegate_history" VALUES(2,1797840873971,'root','cli','user',29,'Add user staff: enabled true; locked false; roles [ROLE_STAFF]; password set');
INSERT INTO "rolegate_history" VALUES(3,1797840874262,'root','cli','user',29,'Change user javaboy: locked false → true');
INSERT INTO "rolegate_history" VALUES(4,1797840874599,'root','cli','edit',30,'Change rule /admin/*/**: pattern /admin/** → /admin/*/**');
INSERT INTO "rolegate_history" VALUES(5,1797840874934,'root','cli','edit',31,'Add rule /closed: roles []; position 6');
CREATE TABLE rolegate_history_part (
  history_id INTEGER NOT NULL,
  part INTEGER NOT NULL,
  content TEXT NOT NULL,
  PRIMARY KEY (history_id, part)
);
INSERT INTO "rolegate_history_part" VALUES(1,0,'H4sIAAAAAAAAA61UTUvDQBT8K/KOdTEInnILmtZCP8QkB9FQtmZjF9OkJFsvYcGTeFTwoF5ET5568aDg72mD/0KSFLttkzTFHpedfTNv5u0LwaK2TXzinpMA5NMQLqlrgQy+5xBA4OI+ARmO2w21oxw06y1A0CW25xOQQ3BwlzggQ/TxHX2/RKPX6O5mfP8ICKjbIz5lcUmTI8A2I37pFymdpivVKpicoyJRKWomyh06TgafxrBtZ7EYmnq8QDIUSWqqviUNA+JLIbXkszNrm0v4CjPs55MOMGPEd0GG3Jd9wnqelcioqTqYKOktOde1jmLoh2pLr+8runrQUVrt1kmzbWiNkxg48ALKqOeCvJsvOyWuVObiWtSVXM+UiCLmAheNKmhzVbkSVqOjtqZvSTZ1SCBVdgaWXcrlefyCtwjiorAkZzpfoqF7BYZeDEnAChwV7staWjNUTS/l78riS0NTNRrxuHBuinqn+FAUU/AruahNwE2eRj/Xz9HD++T28w+UdiOivr7GozfgHCVeputFaApbfeqmTWWZZMZZZM5YiSnNc2/NNObyWNO8gpW2EVuRWHOtVZcdx8ZX1UIKG4o7M+H/LIASw5L7u0zOfwEpKHn0QgcAAA==');
INSERT INTO "rolegate_history_part" VALUES(2,0,'H4sIAAAAAAAAAx3NsQrCMBSF4Xc5c54gm4OdBEHdpEjanAulMZF7ExxC3l3q+C/f3xE3ESrzSoN/duxbjvBoRoVDDm/Cw2oQgcNCKUr43FJyCFKp8B3MYUmM8FUbHVJZ96MkJKODlvS3cbtezq/74zRNmB0+wexb9JgZK8aYxw/qUUvpjgAAAA==');
INSERT INTO "rolegate_history_part" VALUES(3,0,'H4sIAAAAAAAAA33MsQrCMBSF4Xc5c54ge3ERBKuTFLlpTqA2JnDTFiTk3UW7iuM/fH+Fn0KgMo0ssLeKeUoeFmuhwiDJk7B4yCYuv2DgGLIStoJJXKSHXXSlQczj/KkgsdBAc/wOcT4du/vh2vUXDM1AwkL9w/f6rdvQ3t/UxEiwAAAA');
INSERT INTO "rolegate_history_part" VALUES(4,0,'H4sIAAAAAAAAA+1SsU7CUBT9lzvWF7t3a6QgCbSGtgORhjx990ljKeT14dI0cTKOmjioi9HJicVBEr4HGv/CUFD7BBIHJ+N4c0/OPfeckwILOUeB8TEmYBymcBrGDAwQowiBQEz7CAbolPXDWNd0TQMCR8gHAsFIYUilRBGXEIt9H2VvwBZ0AQExiApmaDkNq2tWmnUbgowA5RLFZo4fs2RBWcwKk5YxRgoRPcIIDMhfpvn0IR8/5lcXs+tbIBDGPRSh/OJ1PbNaLdQVo+9arTLD/G78dn6f3zzPL1/hA1TzLddTUJPJbPz0uV9ylvaupJxvul6cC7KMFOYv0yiZM0pQ6GnIjE6H7WQ6PaOSCsUnqFkelM2qu13T9/Yt26vvmZ5V6Zq2Y7ebju822os3twW4JbN1ORvQqy9UMA8jTHRtd8j4umICB46rClfTUKhORpjIb4fX/qz6jeJDpWj//fiNfvy5hmTv37a28wQFAAA=');
INSERT INTO "rolegate_history_part" VALUES(5,0,'H4sIAAAAAAAAA+1UTU/CQBD9L3PEjb156K2RgiRADW0PRBqy0KlsLC3Zbr00m3gyHjXxoF6Mnjxx8SAJvwca/4Vp+bAFfgK3neybN/PeTCYBl3kecgyGGIF6lcANC1xQgcc+AoGAjhFUUIZ+GKELBAbohRxBDWLfJ0A9gRzUBCZUCORBCTpGMQrdjNUhwEMf189JGDHBwgDUMymdf8pkA0qgYzT1vlZtNdpZ5NMB+qBC+j1P5+/p9CN9vF88vQABFoyQM5ERr3JMS6vVwJFkFdqm3ikyLF+nv3dv6fPX8uEHNqC6rZtWCTWbLaaf2/8VZ+HfFNTzDlXPyzlSkty+lZ8FZ+IIuZIwV+313BOp0FsqKC8ZBXXdgoJb0DD7mm1d6G2rca5ZerWvtY12t2XYZrObySzxU3fMAqWiVCpQoCh4uZuQN3QAvdZRBnvMx0ipnE5cb79nApeGWW69PI8S1XWMkdgpvKe0Zjdzjdkwt3t23JDjhuxtCDl8f7YnRzpS/gFLJKgd6QQAAA==');
CREATE TABLE rolegate_login_attempts (
  id TEXT PRIMARY KEY,
  attempts TEXT NOT NULL,
  expires_at INTEGER NOT NULL
);
INSERT INTO "rolegate_login_attempts" VALUES('835d6dc88b708bc646d6db82c853ef4182fabbd4a8de59c213f2b5ab3ae7d9be','[]',4102445700000);
INSERT INTO "rolegate_login_attempts" VALUES('92b7b421992ef490f3b75898ec0e511f1a5c02422819d89719b20362b023ee4f','[]',4102445700000);
INSERT INTO "rolegate_login_attempts" VALUES('edeea48516c33a2436c2221f3078e54797d58710dcb3efd0417039d934d53b58','[]',4102445700000);
CREATE TABLE rolegate_migration (version INT PRIMARY KEY);
INSERT INTO "rolegate_migration" VALUES(1);
INSERT INTO "rolegate_migration" VALUES(2);
CREATE TABLE rolegate_revision (
  id INTEGER PRIMARY KEY,
  revision INTEGER NOT NULL
);
INSERT INTO "rolegate_revision" VALUES(1,31);
CREATE TABLE rolegate_revoked_token (
  id TEXT PRIMARY KEY,
  expires_at INTEGER NOT NULL
);
INSERT INTO "rolegate_revoked_token" VALUES('c4c5306d-0ba7-4ff9-90b3-bee73730aefd',4133980860000);
CREATE TABLE rolegate_role_inheritance (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  rid INTEGER NOT NULL,
  inherited_rid INTEGER NOT NULL,
  UNIQUE (rid, inherited_rid)
);
INSERT INTO "rolegate_role_inheritance" VALUES(1,1,4);
INSERT INTO "rolegate_role_inheritance" VALUES(2,4,2);
CREATE TABLE `user` (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  username TEXT NOT NULL COLLATE NOCASE,
  password TEXT,
  enabled INTEGER DEFAULT 1,
  locked INTEGER DEFAULT 0
);
INSERT INTO "user" VALUES(1,'admin','{bcrypt}$2a$10$yBpbGOhjwXV3UILQEVyI4OdIq/CT1gLaq5SVOH7GGpcWMx5qMWvNa',1,0);
INSERT INTO "user" VALUES(2,'user','{bcrypt}$2a$10$6QmCWt8U8M1R8QugHuPlCucuuuYxL1UrkCTysIgWw.68gox2v6D/K',1,0);
INSERT INTO "user" VALUES(3,'javaboy','{bcrypt}$2a$10$lWLTaViE6FYBREl0AcC04ebK6.p3QazfxkY2SuNlz088ztgT8GgaC',1,1);
INSERT INTO "user" VALUES(4,'staff','{bcrypt}$2a$10$B2Rd/cmy8kGOpt11RP3BueMQ2aAsddZ89ctTKAAqX4BL3/KfXEC0e',1,0);
CREATE TABLE user_role (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  uid INTEGER NOT NULL REFERENCES `user` (id) ON DELETE CASCADE,
  rid INTEGER NOT NULL REFERENCES `role` (id) ON DELETE CASCADE
);
INSERT INTO "user_role" VALUES(1,1,1);
INSERT INTO "user_role" VALUES(2,2,2);
INSERT INTO "user_role" VALUES(3,3,3);
INSERT INTO "user_role" VALUES(4,4,4);
CREATE UNIQUE INDEX rolegate_username ON `user` (username);
CREATE INDEX rolegate_roles_of_user ON user_role (uid, rid);
CREATE INDEX rolegate_roles_of_rule ON menu_role (mid);
CREATE TRIGGER rolegate_menu_insert AFTER INSERT ON menu FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_menu_update AFTER UPDATE ON menu FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_menu_delete AFTER DELETE ON menu FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_menu_role_insert AFTER INSERT ON menu_role FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_menu_role_update AFTER UPDATE ON menu_role FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_menu_role_delete AFTER DELETE ON menu_role FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_role_insert AFTER INSERT ON `role` FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_role_update AFTER UPDATE ON `role` FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_role_delete AFTER DELETE ON `role` FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_inheritance_insert AFTER INSERT ON rolegate_role_inheritance FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_inheritance_update AFTER UPDATE ON rolegate_role_inheritance FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_inheritance_delete AFTER DELETE ON rolegate_role_inheritance FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_role_cleanup AFTER DELETE ON `role` FOR EACH ROW
  BEGIN DELETE FROM rolegate_role_inheritance WHERE rid = OLD.id OR inherited_rid = OLD.id; END;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('role',6);
INSERT INTO "sqlite_sequence" VALUES('user',4);
INSERT INTO "sqlite_sequence" VALUES('user_role',4);
INSERT INTO "sqlite_sequence" VALUES('menu',6);
INSERT INTO "sqlite_sequence" VALUES('menu_role',9);
INSERT INTO "sqlite_sequence" VALUES('rolegate_role_inheritance',2);
INSERT INTO "sqlite_sequence" VALUES('rolegate_history',5);
COMMIT;
