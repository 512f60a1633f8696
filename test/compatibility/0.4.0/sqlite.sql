PRAGMA foreign_keys = OFF;
BEGIN TRANSACTION;
CREATE TABLE rolegate_migration (version INT PRIMARY KEY);
INSERT INTO `rolegate_migration` VALUES (1);
INSERT INTO `rolegate_migration` VALUES (2);
INSERT INTO `rolegate_migration` VALUES (3);
INSERT INTO `rolegate_migration` VALUES (4);
INSERT INTO `rolegate_migration` VALUES (5);
INSERT INTO `rolegate_migration` VALUES (6);
INSERT INTO `rolegate_migration` VALUES (7);
INSERT INTO `rolegate_migration` VALUES (8);
INSERT INTO `rolegate_migration` VALUES (9);
INSERT INTO `rolegate_migration` VALUES (10);
CREATE TABLE `role` (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL COLLATE NOCASE UNIQUE,
  nameZh TEXT
);
INSERT INTO `role` VALUES (1,'ROLE_ADMIN','系统管理员');
INSERT INTO `role` VALUES (2,'ROLE_USER','普通用户');
INSERT INTO `role` VALUES (3,'ROLE_GUEST','游客');
INSERT INTO `role` VALUES (4,'IS_AUTHENTICATED_ANONYMOUSLY',NULL);
INSERT INTO `role` VALUES (5,'IS_OWNER',NULL);
INSERT INTO `role` VALUES (6,'ROLE_AUDITOR',NULL);
CREATE TABLE menu (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  pattern TEXT NOT NULL
, methods TEXT, priority INTEGER NOT NULL DEFAULT 0);
INSERT INTO `menu` VALUES (1,'/admin/**',NULL,0);
INSERT INTO `menu` VALUES (2,'/user/**',NULL,0);
INSERT INTO `menu` VALUES (3,'/guest/**',NULL,0);
INSERT INTO `menu` VALUES (4,'/health',NULL,-1);
INSERT INTO `menu` VALUES (5,'/users/{userId}/**',NULL,0);
INSERT INTO `menu` VALUES (6,'/inbox/{subject}','GET',0);
CREATE TABLE `user` (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  username TEXT NOT NULL COLLATE NOCASE,
  password TEXT,
  enabled INTEGER DEFAULT 1,
  locked INTEGER DEFAULT 0
);
INSERT INTO `user` VALUES (1,'admin','{bcrypt}$2a$10$yBpbGOhjwXV3UILQEVyI4OdIq/CT1gLaq5SVOH7GGpcWMx5qMWvNa',1,0);
INSERT INTO `user` VALUES (2,'user','{bcrypt}$2a$10$6QmCWt8U8M1R8QugHuPlCucuuuYxL1UrkCTysIgWw.68gox2v6D/K',1,0);
INSERT INTO `user` VALUES (3,'javaboy','{bcrypt}$2a$10$lWLTaViE6FYBREl0AcC04ebK6.p3QazfxkY2SuNlz088ztgT8GgaC',1,0);
INSERT INTO `user` VALUES (4,'robot','{none}27ce87ef-0fe4-4226-91cc-fefa465fc68d',1,0);
INSERT INTO `user` VALUES (6,'江南','{bcrypt}$2a$10$YYbuDoiRwyxlP24CV5q7uuOQCdrKZADXRel7pHd.dezHcMpOcojOu',1,0);
CREATE TABLE user_role (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  uid INTEGER NOT NULL REFERENCES `user` (id) ON DELETE CASCADE,
  rid INTEGER NOT NULL REFERENCES `role` (id) ON DELETE CASCADE
);
INSERT INTO `user_role` VALUES (1,1,1);
INSERT INTO `user_role` VALUES (2,2,2);
INSERT INTO `user_role` VALUES (3,3,3);
INSERT INTO `user_role` VALUES (4,4,3);
INSERT INTO `user_role` VALUES (6,6,2);
INSERT INTO `user_role` VALUES (7,1,3);
INSERT INTO `user_role` VALUES (8,2,3);
CREATE TABLE menu_role (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  mid INTEGER NOT NULL REFERENCES menu (id) ON DELETE CASCADE,
  rid INTEGER NOT NULL REFERENCES `role` (id) ON DELETE CASCADE
);
INSERT INTO `menu_role` VALUES (1,1,1);
INSERT INTO `menu_role` VALUES (2,2,1);
INSERT INTO `menu_role` VALUES (3,2,2);
INSERT INTO `menu_role` VALUES (4,3,1);
INSERT INTO `menu_role` VALUES (5,3,2);
INSERT INTO `menu_role` VALUES (6,3,3);
INSERT INTO `menu_role` VALUES (7,4,4);
INSERT INTO `menu_role` VALUES (8,5,5);
INSERT INTO `menu_role` VALUES (9,5,1);
INSERT INTO `menu_role` VALUES (10,6,5);
CREATE TABLE rolegate_role_inheritance (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  rid INTEGER NOT NULL,
  inherited_rid INTEGER NOT NULL,
  UNIQUE (rid, inherited_rid)
);
INSERT INTO `rolegate_role_inheritance` VALUES (1,1,2);
INSERT INTO `rolegate_role_inheritance` VALUES (2,6,3);
CREATE TABLE rolegate_revision (
  id INTEGER PRIMARY KEY,
  revision INTEGER NOT NULL
);
INSERT INTO `rolegate_revision` VALUES (1,22032931315899);
CREATE TABLE rolegate_revoked_token (
  id TEXT PRIMARY KEY,
  expires_at INTEGER NOT NULL
);
INSERT INTO `rolegate_revoked_token` VALUES ('6ac7498e-f8e7-4f08-8c62-4bb64a7d26bd',4163366172000);
INSERT INTO `rolegate_revoked_token` VALUES ('61c7d149309e1ac3da5a3c914cf5546966f28b8aab57ea1de32c6ec75957ca03',4102444860000);
CREATE TABLE rolegate_login_attempts (
  id TEXT PRIMARY KEY,
  attempts TEXT NOT NULL,
  expires_at INTEGER NOT NULL
);
INSERT INTO `rolegate_login_attempts` VALUES ('92b7b421992ef490f3b75898ec0e511f1a5c02422819d89719b20362b023ee4f','[]',4131831012799);
INSERT INTO `rolegate_login_attempts` VALUES ('835d6dc88b708bc646d6db82c853ef4182fabbd4a8de59c213f2b5ab3ae7d9be','[]',4131831012358);
CREATE TABLE rolegate_history (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  changed_at INTEGER NOT NULL,
  actor TEXT NOT NULL,
  via TEXT NOT NULL,
  action TEXT NOT NULL,
  revision INTEGER NOT NULL,
  summary TEXT NOT NULL
);
INSERT INTO `rolegate_history` VALUES (1,1798166110171,'root','cli','edit',22032931016802,'Change setting unmatched: value public → deny
Change setting allowEncoded: value [] → [;, /]');
INSERT INTO `rolegate_history` VALUES (2,1798166110232,'root','cli','edit',22032931023000,'Change role ROLE_ADMIN: inherits [] → [ROLE_USER]; groups [platform-admins]');
INSERT INTO `rolegate_history` VALUES (3,1798166110282,'root','cli','edit',22032931028001,'Change role ROLE_USER: groups [staff, 研发]');
INSERT INTO `rolegate_history` VALUES (4,1798166110330,'root','cli','edit',22032931032899,'Add rule /health: roles [IS_AUTHENTICATED_ANONYMOUSLY]; position 1');
INSERT INTO `rolegate_history` VALUES (5,1798166110448,'root','cli','edit',22032931044603,'Add rule /users/{userId}/**: roles [IS_OWNER, ROLE_ADMIN]; position 5');
INSERT INTO `rolegate_history` VALUES (6,1798166110543,'root','cli','edit',22032931054101,'Add rule GET /inbox/{subject}: roles [IS_OWNER]; position 6');
INSERT INTO `rolegate_history` VALUES (7,1798166110769,'root','cli','edit',22032931076801,'Add rule /gone/{id:\d+}: roles [ROLE_GUEST]; position 7');
INSERT INTO `rolegate_history` VALUES (8,1798166110910,'root','cli','edit',22032931090803,'Remove rule /gone/{id:\d+}: roles [ROLE_GUEST]; position 7');
INSERT INTO `rolegate_history` VALUES (9,1798166110986,'root','cli','edit',22032931098402,'Add guarantee /admin/** only [ROLE_ADMIN]');
INSERT INTO `rolegate_history` VALUES (10,1798166111040,'root','cli','edit',22032931103901,'Add guarantee GET /health always [IS_AUTHENTICATED_ANONYMOUSLY]');
INSERT INTO `rolegate_history` VALUES (11,1798166111085,'root','cli','user',22032931103901,'Add user robot: enabled true; locked false; roles [ROLE_GUEST]');
INSERT INTO `rolegate_history` VALUES (12,1798166111273,'root','cli','user',22032931103901,'Add user leaver: enabled true; locked false; roles [ROLE_USER]; password set');
INSERT INTO `rolegate_history` VALUES (13,1798166111413,'root','cli','user',22032931103901,'Add user renamed: enabled true; locked false; roles [ROLE_USER]; password set');
INSERT INTO `rolegate_history` VALUES (14,1798166111439,'root','cli','user',22032931103901,'Add key 1: user robot; name nightly');
INSERT INTO `rolegate_history` VALUES (15,1798166111484,'root','cli','user',22032931103901,'Add key 2: user user; expiresAt 2100-01-01T00:00:00.000Z');
INSERT INTO `rolegate_history` VALUES (16,1798166111505,'root','cli','user',22032931103901,'Add key 3: user admin');
INSERT INTO `rolegate_history` VALUES (17,1798166111526,'root','cli','user',22032931103901,'Add key 4: user leaver');
INSERT INTO `rolegate_history` VALUES (18,1798166111574,'root','cli','user',22032931103901,'Add key 5: user renamed');
INSERT INTO `rolegate_history` VALUES (19,1798166112160,'root','cli','user',22032931103901,'Change user user: tokens ended');
INSERT INTO `rolegate_history` VALUES (20,1798166112184,'root','cli','user',22032931103901,'Remove key 3: user admin');
INSERT INTO `rolegate_history` VALUES (21,1798166112877,'root','cli','user',22032931103901,'Change subject linked|1: user none → user');
INSERT INTO `rolegate_history` VALUES (22,1798166112897,'root','cli','user',22032931103901,'Change subject leaver|1: user none → leaver');
INSERT INTO `rolegate_history` VALUES (23,1798166112915,'root','cli','user',22032931103901,'Change subject blocked|1: blocked false → true');
INSERT INTO `rolegate_history` VALUES (24,1798166112975,'root','cli','user',22032931103901,'Change subject signed-out|1: signedOutAt none → 2026-12-25T02:35:12.974Z');
INSERT INTO `rolegate_history` VALUES (25,1798166113025,'root','cli','user',22032931103901,'Remove user leaver: enabled true; locked false; roles [ROLE_USER]');
INSERT INTO `rolegate_history` VALUES (26,1798166113057,'root','cli','user',22032931103901,'Change user admin: roles [ROLE_ADMIN] → [ROLE_ADMIN, ROLE_GUEST]
Change user user: roles [ROLE_USER] → [ROLE_GUEST, ROLE_USER]');
INSERT INTO `rolegate_history` VALUES (27,1798166113162,'root','cli','edit',22032931315899,'Add role ROLE_AUDITOR: inherits [ROLE_GUEST]; groups [CN=Auditors,OU=Groups,DC=corp]');
CREATE TABLE rolegate_history_part (
  history_id INTEGER NOT NULL,
  part INTEGER NOT NULL,
  content TEXT NOT NULL,
  PRIMARY KEY (history_id, part)
);
INSERT INTO `rolegate_history_part` VALUES (1,0,'H4sIAAAAAAAAA+2TP0vDQBjGv8szloOibnESDVLwD7R2CkEuzZs2eL2Uy0WREnASRwUHdRGdnLo4WOjnaYPfQi6tMZEWHRzd7rjnfd7n3t/dEH4YBKRIdiiG5QxxEkofFmLSOpRdMEjeJ1hIZJ/rTo98MHgURIpgDXHKRWJOB4knwg5SBh5oUuUjn+Q50pSttuZCRGe27ET+cnfHXeLrYBMMdbhp6pZrFu6xWX9lLhIyDLjubfPYNPYi3QOr9p93U5Gg3KJ5uGcfb+3sNw7MTnCPBCxkr5Ns8piNnrLry+nNnbl3Lmy37GZZN7sfvV88ZLcvs6u3QrTbtltHFdV4PB09mxmhm3DFpaYchsugErHgMuBak5KwUOd+P5T1Wg1FTqec0zWzLsmTmNRqdTn598puQrH+sXR+n6pPhdgqJPnL+AWQgvQ/l7/gYrI3/HyKn9/GWWPrbMMtmC32afoB5ViftSAEAAA=');
INSERT INTO `rolegate_history_part` VALUES (2,0,'H4sIAAAAAAAAA+2TS0vDQBSF/8tZlpGi7uJKtEjBB1i7CkGmzc0Dk0mYTBApA67EpYILdSO6ctWNCwv9PW3wX8iktSSKD9y4cTcznHvnO/fMDOCGnkeSRJ8yWPYAR6FwYUEmEYFB8JhgYX9vu3W4vrnT3gVDj7xEEqwBIt6jCBaKp3ExviuG98XF2eTyGgyhCEiGyrR0NAP3FMkfV8yu63Za+3AYfJnkaXmcRlx5iYyXuBuHIoOjtVPFyUipUPiZWeci5qofkPHikjgBQ8pVsMEz46eXqAAMPIqS45boJ67R2VgDQxMG2Ngv+1Scf4GvWYW5opveDF9Ob4urx+n580K01W11Dmqq0WgyfIDWDH7OJReKyjAcBplH81xSrhRJAQvN0n6z0cCC065yOprV5HlG8nN1lfx9pZ9Tpr4tnfmp96mF/ne5/PJZ/af5MU3D3nbL2b/9OHuZrbBVZ5H0fK/1K9SGqFFWBAAA');
INSERT INTO `rolegate_history_part` VALUES (3,0,'H4sIAAAAAAAAA+WTTUvDQBCG/8t7LCtFvcWTaJCCH1DtKQTZNpMmmGzCZoNICXgSb1roQb34cfLUiwcL/T1t8F/IxrYmQtWz3mbhnZnnnZntwfFdlySJDiUwrB5OfOHAgIwCAoPgIcFA82DXPG4dmk0wtMmNJMHoIeBtCmBgejt8O7/LB8/Ty1cw+MIj6Stdzs4YuKtI/lLO0JVRGusYieKuC4b8YTC56sPOMrvcPCGlfNFNdJyKkKuORxrcIXEGhpgrb4snGr4dKQ8MPAiiU1N0IkfrLGyAoQ5NqL0WdQqbm9t7jf0yb/4yzsf3+fAxv76Y9G+qyKXRVOjjgCs3kuEKd0JfJEWfT+myacxFOy3z8KiiGo0mwydkGUM35ZILRTSbmEyD2epirhRJAQP1omu9VsPCnVV2Z2esIk8TksvVZfKvmd2UEvVj6oefap3KbfzJbX57zf9s05q94RR7mf9ha5WtsXV7cQWzd5a9A+tDK6KVBAAA');
INSERT INTO `rolegate_history_part` VALUES (4,0,'H4sIAAAAAAAAA+1UwWrbQBT8lzmGDSZNTurJJCI1xDbE9iEYYdbWkyWy2jW7K0oQgpxKb20gh7aXtDn15EsPNeR7HJG/aFeJbTlQWnor9LZ6zJs3o3m7OcIkikiTnJCBN8xxnsgQHnQmCAySpwQPjZi4sDEYxhQpTfBkJgQDjyxpeDlm3FrScguako1V6FgDBq1ENQCt3qg56L/yO/3WYbPvH42anW7nrN0d9E7OEDDMlElsoiS8vaIINgNzGLI2kVPjzplMuZ3E5KSGJC/AnIT4kBsnd6wqAVwI9dqXExU63BAvwdBAUKzV5Djtnvij5lG71XFfgo9JwEP57a68uynnX8r3b5ZXH8CQyJh0YisHVc+g5586uVOtsllVngluI6XTXR6miTTVnA20xn7/cf5w+am8/nr/9jvqDMbyKPpZKT9fL99dbQiOB36vv8WwWCzntygKhmnGNZeWaPWfM/EUZC2SSlFjZwe1HGrOg4JtwTND+tfouqvnndOMjP1t66OfbR5ndr1N/5P+26TXl+8P79uz/P6RRXHWW2EV6+p5GO6xF2w/WC/R8IA9VoriB4QykGTkBAAA');
INSERT INTO `rolegate_history_part` VALUES (5,0,'H4sIAAAAAAAAA+1Uy2rbQBT9l7MMU0wf2agrk4hUkNjgByUYYcbWlSU6mjEzI0oRgq5Kd20gi7abPlZZedNFA/keR/Qv2lFqW3Yx+YGsJC73nnPm3MMtEKVxTJrklAy8UYFXqYzgQeeCwCB5RvDQyg1p0yrcJ4jK1sEBGCYUK03wZC4EA48taXgF5txa0nLfVEY2UZHjChm0EjUtgv64+7Lj98DQ65764/bxWdBByDBXJrWpkvAOyzLckBYwZG0qZ8b95zLjdpqQUx6RfAPmZCRH3Dj1E2UTMHAh1GtfTlXk+kZ4DoYWwnIto2hyewUEn5CAh+rnTXXztVp8rz6+W158AkMqE9KpraXXM8O+33NyZ1rl87o8F9zGSmePeJSl0tQ8m9YG+u3nxe+3X6rLq9v3v9BEMJbH8d9K9e1y+eFiA3Ay9PuDLYTr6+XiB8qSYZZzzaUlWhmci397bawlIS5qR5r2t4eDF35nEBy1B/7xuN3pds7PusP+6bkj3hqvH3S3zDVAc2k77W77+7ubpuxOznIy9t7ROzu2cZxX60A+BOUhKPuC8r+C3Xt134mqs+bcC6I6GasDNXrGHrMn7Gm4TuKqwg7DsvwDHwLaHnkFAAA=');
INSERT INTO `rolegate_history_part` VALUES (6,0,'H4sIAAAAAAAAA+1UTW/TQBD9K2iO1SKLAj2YU9RaxVLrSI0jVEVWtI7HsWG9G+2HAFmWOCFutFIPwIXCiVMuHKjU35Na/AvYLSROxMcFbj15PZp57+2bp60hK/McJfIJKvBHNTwpeQY+SMMQCHBaIfiwH8S3vJKn4plXK5M+xolugECKuZAIPjeMEaC5Rgl+DTOqNUoOPvxipkJdiMxyWVRICEjBHDeEg3H/URQc2eJMqFKXgoO/0zTJiqoGhVqXfKrs2fCK6kmBVnGG/DkQS17sUmVVp0IXQIAyJp4GfCIy2zeCB0DAg6RZMtdw1D8Ixr29wzCyf4ymyMCH9vNle/m+nX9oT14uTt8AgZIXKEvt1LqZ4eBa7lQKM3PlGaM6F7K6TbOq5MrxrFo76Fdv519fvGvPPl29+gJdBKVpnn+vtOdni9enK4D9YTCI1xAuLhbzj9A0BKaGSso1OiOtp4b92GdnGQVS5hzpOt4bxg+DKA53e3GwN+5F/ej4sD8cHBxb4rVxdyFva6sL0DFus90olL/v7pqyOTk1qPRfR6/t+BOOVaC82n7CrNkAXIaNrF/C2r1M8k3WbrL2H7NG/sVb6RJrdxBmLl8/X8rRPXKHbJO75H6yTPSqRnaSpvkGjVZ4Bf4FAAA=');
INSERT INTO `rolegate_history_part` VALUES (7,0,'H4sIAAAAAAAAA+1UTW/TQBD9L3MsiyzKRyVzilqrWGodKU6EqtSK1vH4A9a70e5agCxLnFBvUKkH6IWPE6dcOFCpvye1+BewDkncEMqVQ09ej2bem33zdkqIsjhGiXyMCuxhCc8zHoENsmAIBDjNEWywEsHRKrPIPj6O7lRAIMRYSASbF4wRoLFGCXYJE6o1Sr6xJEedisiwBASkYA0h9LoHzmh/4Ph9CAhMhMp0JjjYO1UVrGhKUKh1xhNlzgXPqR6naBqNkL8CYojTXapMs6HQKRCgjIkXDh+LyOQN4TEQsCColtzlnLuzd+h65o/REBnYUH+7rC8/1tPP9bs3s9P3QCDjKcpMr/od+E7PtJtIUUya8IRRHQuZ36VRnnHV8KxSW+hXH6Y/Xp/XZ1+vTr5DG0FpGse/IvWns9nb0xXAXJs2wsXFbPoFqopAUlBJuUZcqFqw32NsDSJFyhpFlpq7/qgz6D9xvL672+k7e6OO1/WODrsD/+DIEF8rby5kbW3B+tDmwq2nFwrl37PboqxXJgUq/c/SuRw34ZgOlFWajxtVa4CuP+o+9ZzeAmHzJTIeipdWqYrwGY71dfPCvtNY9U/IoDJDW76FW8feOva/dyy5eWdvXNONzc3g3Kgx5WJJDx+Qe2Sb3CcPyaNg+RDaUbITVNVPI/fzCnQGAAA=');
INSERT INTO `rolegate_history_part` VALUES (8,0,'H4sIAAAAAAAAA+1UTW/TQBD9L3MsiyzKRyVzilqrWGodKU6EqtSKNvH4A9a70e5agCxLnFBvUKkH6IWPE6dcOFCpvye1+BewDklcN8AZqaf1jmbevHnz1gWEaRShRD5BBfawgOcpD8EGmTMEApxmCDZYseBoFWloHx+Hd0ogMMZISAS7gCnVGiXfmJWhTkRogAMCUrC6B/S6B85of+D4fQgITIVKdSo42DslARpplGDznLEyaLZRqHXKY2W+c55RPUnQEA2RvwJiWCS7VBmyY6ETIEAZEy8cPhGhyRvCYyBgQVCuiBQLIp29Q9czN0bHyMCG6ttldfmxmn2u3r2Zn74HAilPUKZ6TX7gOz3DPZYin9bhKaM6EjK7S8Ms5arus05toF99mP14fV6dfb06+Q5NBKVpFP2KVJ/O5m9P1wALoZoIFxfz2RcoSwJxTiXlGnEpcc5+r7GxlQQpqxVZLcD1R51B/4nj9d3dTt/ZG3W8rnd02B34B0em8bXyeiBrawvaG1wI107PFco/ZzdFaVfGOSr9z9KFHH/DMQyUVZjDDcsWoOuPuk89p7dE2DxEysfipVWofPwMJ/q6k2HfqX17E/LGQO3nsPEFlMHa9rc2v7X5f2Dz2l05Qzes/bX8SQ8fkHtkm9wnD8kjshOsXN2MB2X5E0AXOKx0BgAA');
INSERT INTO `rolegate_history_part` VALUES (9,0,'H4sIAAAAAAAAA+2Uv2/TQBTH/5XqjdUhi/JjMFPUWsVS60hxIlRZVnSOn2PD+S66OwsqyxITYqOVOgALhYkpCwOV+vekFv8FPbfBTkrpytDJ9rv3Pu/X11dCnCUJSuQTVGAHJbzKeAw2TAsqKdeIQIDTHMEGi8Z5xq3NzQ3B2eFGMOjvOePezr7rhUAgwkRIBJsXjBGgiUYJdllVYXtUgkKtMz5V5r3gOdWTFE22GPkhEJhRnW5TZZJFQqdAgDImXjt8ImLjF8AzIGBBWBGQgmHDacswX4xGyC7rr3+c1+df6vnX+ujd4vgjEMh4ijLTpsurmJHvDCAkMJWimDXmGaM6ETJ/0HSqmjyta4d+8Wn+6+3n+uT7xfuf0CUoTZPk0lKfniw+HLeA3ZHjD1cIZ2eL+TeoKtKO2hBCArJg17uYUa1RcjP7FClrJnLddwCuP+6Nhs8db+hu94bOzrjn9b2D/f7I3zswiVfCl6vrAjqDW3cvFMrbvbtDWY+cFqj0naFX4/gXx1SgrNI83LhaA7r+uP/CcwZLwt+byHgk3lilKqKXONEVEMhRpyJuELvO0Oz+JjKszNKW+r1X7J2KvU1n5pK4IbN7ef8X8jY7cONGjMvLOXhMHpIt8og8IU/DPz/AirWqfgNlTRSDLwYAAA==');
INSERT INTO `rolegate_history_part` VALUES (10,0,'H4sIAAAAAAAAA+1VTWvbQBD9K2aOYYvo50E9mUS4gkQGW6YEIczKGllqVyuzuyI1QtBT6a0N5ND2krSnnnzpoYH8Hkf0XzQr4a84SXvooYecJI1m3ryZ91YqIEyiCAXyEUowvQJeJzwEE8Y5FZQrRCDAaYpgQsdyW0aMlKm4RdkRncqWZ/eH7YH7wnJce7ftWnvDttN1Dg+6g/7+oQ8EAowygWDynDECNFIowCzK0l+9KkCiUgkfS32f85SqUYyaQ4h8CgQmVMW7VGoKQaZiIEAZy44sPspCnefBcyBggF8SEBnDGqfX3beG7b0D29FPjAbIrqaqflxUF6fV7Gv18d38+BMQSHiMIlF69qZm0Ld64BMYiyyf1OEJoyrKRPqAhmnCZd1nlbqGfvl59uvtl+rk++X7n7COIBWNoqtIdXYy/3C8AugMrL67gXB+Pp99g7IkKwEaWSZUKRQcTDBqGsbODhDIOJsumTfT+nq3ImfbdY10sFySB3epp1ne1nYJsNF3Mz2XKG7PXt/g9cpxjlL9sbTZ3V04moE0Cn2xw/IaoN0fdl86Vm+BcPMQCQ+yN0Yh8+AVjlQJBFJUcRbWEB3L1UbZhvRLrfDC7Pf2/rf2JjebeluY5hv1Fz6/PzD/xYHRGthhbe/Fv8F7Qh6SR+QxeUqe+csjtREty982WkC8xAYAAA==');
INSERT INTO `rolegate_history_part` VALUES (11,0,'H4sIAAAAAAAAAx3MuwoDIRAF0H+5tV8w/ZImEMijCkvQ9QrLThRGrcR/X5LyNGcg7inRmDdWyHvg2HOEoFcaHLL/EgIroTQ4BKZihOSu6uBTo0EGmH1QRkizTgct2/FT8lrpYEX/N+636/K5vJbHE+uc6zwBWuqUgX0AAAA=');
INSERT INTO `rolegate_history_part` VALUES (12,0,'H4sIAAAAAAAAAx3NMQrDMBBE0btMrRNs7y4QcEgVTJCtERhvpLCSk0Lo7sYuX/N/Q1hjpDEtLJBXw7amAMFeaHBI/kMIlP53eWbMRkjaVR18rDRIA5OflQFSbaeD5mU7Fb0WOljWK47xfhvez8cwYnL4+lL+2c5ZYUXvUz8AvW+Eh44AAAA=');
INSERT INTO `rolegate_history_part` VALUES (13,0,'H4sIAAAAAAAAAx2NMQrDMBAE/7K1XqDeXSDgkCqYIFsrML5I4U4ihdDfjdPNNDMdcU+JyrzR4F8dx54jPJpR4ZDDh/BQXhDhsDIVJXxuIg4hVSp8B3NYhRG+aqODlO24LAUxOmiRfx3z/Ta9n49pxuLwDWa/otfNWDHGMk4fJGucjwAAAA==');
INSERT INTO `rolegate_history_part` VALUES (14,0,'H4sIAAAAAAAAA0XMMQ7DIBBE0btMTZN2O5/DSmGbIUHGi7WA5Ahx98hKkepX73f4GAKNurFA5o49qodg5wcOuhyE4AGHlSEbIdpSclhCpUE6WrkLy2uuf6Dx9a7pPvA6o7FM9SfHeI4vVch1BXQAAAA=');
INSERT INTO `rolegate_history_part` VALUES (15,0,'H4sIAAAAAAAAAz2LQQrCMBQF7/LWqby4/LvewZXiotoXCK1RkhaUkLtLFQoDs5mpGGMIykp3FdilYopphGHSBw5peAiGIxxuCs8sWFrn2WEIizKsYi2b/9p7OOj9ilmlX7bdkx19R38i7ceB5BmtXdsX55eeTYIAAAA=');
INSERT INTO `rolegate_history_part` VALUES (16,0,'H4sIAAAAAAAAA0XLsQrCMBSG0Xf55mzd7uZzSIdo/kBoepWkBSXk3UUcnM50BqnkrCa/q2PXwVY8YWx6E/C4C2MhcFN+NGF+1hqI+VDDBmf/Skx78X8goNezNPXL8StzrvMDVmgtNW0AAAA=');
INSERT INTO `rolegate_history_part` VALUES (17,0,'H4sIAAAAAAAAA0XLsQrCMBSG0Xf55oxOd+tzFIdo/0BojHLTFiXk3Ys4OJ3pdJacklz1robNnTXXBWPVh0CND2FcCNyUni6s7qUEYtrkWGdvXymKh/w/COj9yq42bb8zxnWcLol5em4AAAA=');
INSERT INTO `rolegate_history_part` VALUES (18,0,'H4sIAAAAAAAAA0XLsQqDMBRG4Xc5c1aXu/U5ioM1fyBoU7lRaAl5dxGHTmc5XyPmlOQqsyr2bCy5RIxFPwJlegtjIPBS+riwcqxrYEq7HGsc9Squa41/QkDfLbvqY79R72M/AWQSa+5vAAAA');
INSERT INTO `rolegate_history_part` VALUES (19,0,'H4sIAAAAAAAAA0XHsQnAMAwEwF2+9gRaJaRwohcYExlspxLaPWWuu4A2M076zQU5Ar25QvAuThR4ffjvoo1JSGRBtc0JCezR6QsCulKReeYHEHr6Q1YAAAA=');
INSERT INTO `rolegate_history_part` VALUES (20,0,'H4sIAAAAAAAAA0XKsQqDMBSG0Xf55mzd7tbnkA6x+QNBvZVEoSX47qJLxwOnk0rOqvK3GjZ0puIJY9KPgMdFGA8Co/KnCuvsTRUjpqX4/xDQdy1V7blhvs/zEYh5u+6t13ECkXVIPW0AAAA=');
INSERT INTO `rolegate_history_part` VALUES (21,0,'H4sIAAAAAAAAA43LOQ7CMBRF0b282g3t77KCLABReHhGxuZH8lAZ7x2hKD3Vbe6ZCClGVqpng9wnctIAQRvuRd9hoPZNCErSzPC5wcAxHpWQidFYITpKMXDl8JkBEm1pNGjpqQz76Fs/l2VgY/+BC575h67H+gLtIvy5qwAAAA==');
INSERT INTO `rolegate_history_part` VALUES (22,0,'H4sIAAAAAAAAA43MOQ4CMRBE0btU7IS0M07AARCBl2pkxvRIXkiM744QkJP/9ydSVmWlRTbIeWLLliBoI9wYOxzM3wlBoX+wPg9wCNS9EjIxGivERikOoexxY4KoL40OLV+N6TT6sX+S5eC1v8EPfqf4B6/LegH5M/warQAAAA==');
INSERT INTO `rolegate_history_part` VALUES (23,0,'H4sIAAAAAAAAA3XLOw5CIRAF0L3cmsZ2OlfgAowFn4vBh/MSBipk78aY12l/zkQqObNRIw1yndiKJghshAdjh4P6JyEIdY8b0+sEh8C8N0ImhrFBdNTqDgHJvhodrNyV6TL6uX/JcvC5f8Kf2Nv4+dZtvQGz97cCqQAAAA==');
INSERT INTO `rolegate_history_part` VALUES (24,0,'H4sIAAAAAAAAA5XLSw7CIBRG4b38Y2patBrvzBU4caRxQOFiahESHiNk76bRDTg9OV+Fma3lyF5zAt0qltkbEFKZnqwzBLx68Rrmh2fThZLfAwQmtiEyqKIkjiBfnBOYXNALG5BVLrH4oXPJp/xdmoCyeQV/QMhe7rtBdnK89JK2Iw1yczzsrmjt3j6Q4YNPwwAAAA==');
INSERT INTO `rolegate_history_part` VALUES (25,0,'H4sIAAAAAAAAAx3MMQrDMBAEwL9srRdc7y4QcEgVTJCtPTC+SHCy0gj9PcTlNNORdlU688YKeXUce04QtEpHQI4fQmCM38srtTghHcxxNSbI6Y0BVrbjL41WGeDFrg/z/Ta9n49pxjICop50SG5mYxk/Z+TnmX0AAAA=');
INSERT INTO `rolegate_history_part` VALUES (26,0,'H4sIAAAAAAAAA53OvQrDIBiF4Xs583cFboVKKfQHkmYKUkz8BIkxoMkk3ntp06VDF8d3OIcnwzhrOXIYOUH0GZMLBgJb4ghC0DNDQJvZBRAGtktkiAwOevBsINa4McEv4/Quq31iQlz85w7N/SKfh+P1fIMqBG1XjnVz2uPUyfYBVQr9oX6rTtq1sqmH7jb6uSqqvABsIRKiZAEAAA==');
INSERT INTO `rolegate_history_part` VALUES (27,0,'H4sIAAAAAAAAA+1Vy4rbMBT9l7scVEyfC5csQmJSw4wNSUwZgglKLMduZSlIMtNgBF2V7tqBWbTd9LHqKpsuOjDfkzH9i9bK5J2Z2XSZlc311dE59/hIBURpHBNB2JBIsHsFvE5ZBDYITgkgYDgjYEPbP3b69aDpdv02IBiQmAsCNsspRYBjRQTYBVA8IHRRTVlCRKoq0PnyVuB0uhAiGAmej0294dXqeZQqLiTyg1rLfEDNRm3IxRhCrcPVXgVIolTKRrJ6z1mG1TAhFdWIsAkgGGOVNLCs6A64SgABppSfOWzIo6qvB88BgQWhRkadwZkLa5643poAKH9dlVdfy+n38uO72fkn2KMm6DjtTTFjilXMRfYAR1nKpNln1bqGfv15+uftl/Li5/X737COIBWO43+V8tvF7MP5CmA+uXWEy8vZ9AdojWCUY4GZIjfujbFSRDCwwTI0rKMjQMAZnSyZz9WGGm10JwRTM7SMqIRHhk/LMX5heoYnpuB2+vWg+8Lxum6j3nWa/brne6cnftA5PoWwckvkdJfJEvtm7PcCoduELAHuUJJLIm7vXvdke+UoJ1Ldu3Tuxl04FQNpFdXDjfQWoNvp+y89p71A2C8iZQP+xipkPnhFhkrv9WUXMtTVP7PM4yEw24FBmyeZXfyfY+oQw0MMd2JYeeBGJjSLO6z3BD1Ej9Bj9BQ9C5dB3ahq/RcD07h/kwcAAA==');
CREATE TABLE rolegate_setting (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL COLLATE NOCASE UNIQUE,
  value TEXT NOT NULL
);
INSERT INTO `rolegate_setting` VALUES (1,'unmatched','deny');
INSERT INTO `rolegate_setting` VALUES (2,'allowEncoded',';,/');
CREATE TABLE rolegate_guarantee (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  pattern TEXT NOT NULL,
  methods TEXT,
  only_roles TEXT,
  always_roles TEXT
);
INSERT INTO `rolegate_guarantee` VALUES (2,'/admin/**',NULL,'ROLE_ADMIN',NULL);
INSERT INTO `rolegate_guarantee` VALUES (3,'/health','GET',NULL,'IS_AUTHENTICATED_ANONYMOUSLY');
CREATE TABLE rolegate_role_group (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  rid INTEGER NOT NULL,
  name TEXT NOT NULL
);
INSERT INTO `rolegate_role_group` VALUES (1,1,'platform-admins');
INSERT INTO `rolegate_role_group` VALUES (2,2,'staff');
INSERT INTO `rolegate_role_group` VALUES (3,2,'研发');
INSERT INTO `rolegate_role_group` VALUES (4,6,'CN=Auditors,OU=Groups,DC=corp');
CREATE TABLE rolegate_api_key (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  hash TEXT NOT NULL UNIQUE,
  uid INTEGER NOT NULL,
  name TEXT NOT NULL,
  hint TEXT NOT NULL,
  created_at INTEGER NOT NULL,
  expires_at INTEGER
);
INSERT INTO `rolegate_api_key` VALUES (1,'bbfdfaced8a6cf2bfc48a6dd2816bc3f5d19dfc6011740655a75e5b1974b3d91',4,'nightly','rolegate_f5a4',1798166111437,NULL);
INSERT INTO `rolegate_api_key` VALUES (2,'1e371d57016047549139a4fc25f120e08fec61d06aebb5aa34a33a0b7f4f5063',2,'','rolegate_2ee3',1798166111483,4102444800000);
INSERT INTO `rolegate_api_key` VALUES (5,'373a9693ed52aa9c948e1ced3c1fd59c11b11918f0cfcd38ceaf38acc2b9692a',6,'','rolegate_f9d3',1798166111573,NULL);
CREATE TABLE rolegate_subject (
  id TEXT PRIMARY KEY,
  issuer TEXT NOT NULL,
  subject TEXT NOT NULL,
  uid INTEGER,
  blocked INTEGER NOT NULL DEFAULT 0,
  signed_out_at INTEGER
);
INSERT INTO `rolegate_subject` VALUES ('f56e0573cad57c99339635321e5ff5f8937a52a09d3f79bb9c1bb81af7349cae','https://idp.example.test','linked|1',2,0,NULL);
INSERT INTO `rolegate_subject` VALUES ('98de1710870824cdb1b6430ecd8b2824adfb2474d2a79bc6714f7f9e5426fe3c','https://idp.example.test','leaver|1',NULL,1,NULL);
INSERT INTO `rolegate_subject` VALUES ('036a0c6ff152260eea20fb544ff18f17d5e9d8d9ce985a242a2ff953e87c7a1b','https://idp.example.test','blocked|1',NULL,1,NULL);
INSERT INTO `rolegate_subject` VALUES ('36edd284394e07ab11513f47ddfbcad3ceda8a78369ff73f7b05f627436b091e','https://idp.example.test','signed-out|1',NULL,0,1798166112974);
CREATE TABLE rolegate_owner (
  uid INTEGER PRIMARY KEY,
  username TEXT
);
INSERT INTO `rolegate_owner` VALUES (1,'admin');
INSERT INTO `rolegate_owner` VALUES (2,'user');
INSERT INTO `rolegate_owner` VALUES (4,'robot');
INSERT INTO `rolegate_owner` VALUES (6,'江南');
CREATE TABLE rolegate_history_removal (
  history_id INTEGER NOT NULL,
  part INTEGER NOT NULL,
  content TEXT NOT NULL,
  PRIMARY KEY (history_id, part)
);
INSERT INTO `rolegate_history_removal` VALUES (1,0,'H4sIAAAAAAAAA4uOBQApu0wNAgAAAA==');
INSERT INTO `rolegate_history_removal` VALUES (2,0,'H4sIAAAAAAAAA4uOBQApu0wNAgAAAA==');
INSERT INTO `rolegate_history_removal` VALUES (3,0,'H4sIAAAAAAAAA4uOBQApu0wNAgAAAA==');
INSERT INTO `rolegate_history_removal` VALUES (4,0,'H4sIAAAAAAAAA4uOBQApu0wNAgAAAA==');
INSERT INTO `rolegate_history_removal` VALUES (5,0,'H4sIAAAAAAAAA4uOBQApu0wNAgAAAA==');
INSERT INTO `rolegate_history_removal` VALUES (6,0,'H4sIAAAAAAAAA4uOBQApu0wNAgAAAA==');
INSERT INTO `rolegate_history_removal` VALUES (7,0,'H4sIAAAAAAAAA4uOBQApu0wNAgAAAA==');
INSERT INTO `rolegate_history_removal` VALUES (8,0,'H4sIAAAAAAAAA2WOwQrCMBBEf0XmaqDehP2VtodoFg0mm5BslBLy79KCJ48z83jM3PHiDYTSAp+uMFCvgX/F9EjCU/eOlsWdBwxK+oA61N4OKrI0GLxtaFz3wTsQdk+2qlwEhH9JZH0mV0HSQjDIxafidb9xwRgG9xRalAqaVwPHmcWx6JHH+gWt72X3swAAAA==');
INSERT INTO `rolegate_history_removal` VALUES (9,0,'H4sIAAAAAAAAA4uOBQApu0wNAgAAAA==');
INSERT INTO `rolegate_history_removal` VALUES (10,0,'H4sIAAAAAAAAA4uOBQApu0wNAgAAAA==');
INSERT INTO `rolegate_history_removal` VALUES (27,0,'H4sIAAAAAAAAA4uOBQApu0wNAgAAAA==');
CREATE TABLE rolegate_sign_out (
  uid INTEGER PRIMARY KEY,
  times INTEGER NOT NULL
);
INSERT INTO `rolegate_sign_out` VALUES (2,1);
DELETE FROM sqlite_sequence;
INSERT INTO `sqlite_sequence` VALUES ('role',6);
INSERT INTO `sqlite_sequence` VALUES ('user',6);
INSERT INTO `sqlite_sequence` VALUES ('user_role',8);
INSERT INTO `sqlite_sequence` VALUES ('menu',7);
INSERT INTO `sqlite_sequence` VALUES ('menu_role',11);
INSERT INTO `sqlite_sequence` VALUES ('rolegate_setting',2);
INSERT INTO `sqlite_sequence` VALUES ('rolegate_history',27);
INSERT INTO `sqlite_sequence` VALUES ('rolegate_role_inheritance',2);
INSERT INTO `sqlite_sequence` VALUES ('rolegate_role_group',4);
INSERT INTO `sqlite_sequence` VALUES ('rolegate_guarantee',3);
INSERT INTO `sqlite_sequence` VALUES ('rolegate_api_key',5);
CREATE UNIQUE INDEX rolegate_username ON `user` (username);
CREATE INDEX rolegate_roles_of_user ON user_role (uid, rid);
CREATE INDEX rolegate_roles_of_rule ON menu_role (mid);
CREATE TRIGGER rolegate_menu_insert AFTER INSERT ON menu FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_menu_update AFTER UPDATE ON menu FOR EACH ROW
  WHEN NEW.id IS NOT OLD.id
    OR NEW.priority IS NOT OLD.priority
    OR NEW.pattern IS NOT OLD.pattern COLLATE BINARY
    OR NEW.methods IS NOT OLD.methods COLLATE BINARY
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_menu_delete AFTER DELETE ON menu FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_menu_role_insert AFTER INSERT ON menu_role FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_menu_role_update AFTER UPDATE ON menu_role FOR EACH ROW
  WHEN NEW.id IS NOT OLD.id
    OR NEW.mid IS NOT OLD.mid
    OR NEW.rid IS NOT OLD.rid
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_menu_role_delete AFTER DELETE ON menu_role FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_role_insert AFTER INSERT ON `role` FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_role_update AFTER UPDATE ON `role` FOR EACH ROW
  WHEN NEW.id IS NOT OLD.id
    OR NEW.name IS NOT OLD.name COLLATE BINARY
    OR NEW.nameZh IS NOT OLD.nameZh COLLATE BINARY
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_role_delete AFTER DELETE ON `role` FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_inheritance_insert AFTER INSERT ON rolegate_role_inheritance FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_inheritance_update AFTER UPDATE ON rolegate_role_inheritance FOR EACH ROW
  WHEN NEW.id IS NOT OLD.id
    OR NEW.rid IS NOT OLD.rid
    OR NEW.inherited_rid IS NOT OLD.inherited_rid
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_inheritance_delete AFTER DELETE ON rolegate_role_inheritance FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_role_cleanup AFTER DELETE ON `role` FOR EACH ROW
  BEGIN DELETE FROM rolegate_role_inheritance WHERE rid = OLD.id OR inherited_rid = OLD.id; END;
CREATE TRIGGER rolegate_revision_clock AFTER UPDATE ON rolegate_revision FOR EACH ROW WHEN NEW.revision <> OLD.revision
  BEGIN UPDATE rolegate_revision
  SET revision = MAX(revision, CAST((JULIANDAY('now') - JULIANDAY('2020-01-01')) * 8640000000 AS INTEGER)); END;
CREATE TRIGGER rolegate_canary BEFORE UPDATE ON rolegate_migration FOR EACH ROW
  BEGIN SELECT RAISE(ABORT, 'rolegate: the triggers run'); END;
CREATE TRIGGER rolegate_group_cleanup AFTER DELETE ON `role` FOR EACH ROW
  BEGIN DELETE FROM rolegate_role_group WHERE rid = OLD.id; END;
CREATE TRIGGER rolegate_setting_insert AFTER INSERT ON rolegate_setting FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_setting_update AFTER UPDATE ON rolegate_setting FOR EACH ROW
  WHEN NEW.id IS NOT OLD.id
    OR NEW.name IS NOT OLD.name COLLATE BINARY
    OR NEW.value IS NOT OLD.value COLLATE BINARY
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_setting_delete AFTER DELETE ON rolegate_setting FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_guarantee_insert AFTER INSERT ON rolegate_guarantee FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_guarantee_update AFTER UPDATE ON rolegate_guarantee FOR EACH ROW
  WHEN NEW.id IS NOT OLD.id
    OR NEW.pattern IS NOT OLD.pattern COLLATE BINARY
    OR NEW.methods IS NOT OLD.methods COLLATE BINARY
    OR NEW.only_roles IS NOT OLD.only_roles COLLATE BINARY
    OR NEW.always_roles IS NOT OLD.always_roles COLLATE BINARY
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_guarantee_delete AFTER DELETE ON rolegate_guarantee FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_role_group_insert AFTER INSERT ON rolegate_role_group FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_role_group_update AFTER UPDATE ON rolegate_role_group FOR EACH ROW
  WHEN NEW.id IS NOT OLD.id
    OR NEW.rid IS NOT OLD.rid
    OR NEW.name IS NOT OLD.name COLLATE BINARY
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_role_group_delete AFTER DELETE ON rolegate_role_group FOR EACH ROW
  BEGIN UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1; END;
CREATE TRIGGER rolegate_owner_delete AFTER DELETE ON `user` FOR EACH ROW
  BEGIN INSERT INTO rolegate_owner (uid, username) VALUES (OLD.id, NULL) ON CONFLICT (uid) DO UPDATE SET username = NULL; END;
CREATE TRIGGER rolegate_owner_rename AFTER UPDATE OF username ON `user` FOR EACH ROW
  BEGIN UPDATE rolegate_owner SET username = CASE WHEN username = OLD.username THEN NEW.username END WHERE uid = NEW.id; END;
COMMIT;
