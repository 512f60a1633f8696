SET NAMES utf8mb4;
SET FOREIGN_KEY_CHECKS = 0;
CREATE TABLE `menu` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `pattern` varchar(512) NOT NULL,
  `methods` varchar(64) DEFAULT NULL COMMENT 'rolegate: comma-separated, or NULL for all',
  `priority` int(11) NOT NULL DEFAULT 0 COMMENT 'rolegate: lower goes first',
  PRIMARY KEY (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=7 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `menu` VALUES (1,'/admin/**',NULL,0);
INSERT INTO `menu` VALUES (2,'/user/**',NULL,0);
INSERT INTO `menu` VALUES (3,'/guest/**',NULL,0);
INSERT INTO `menu` VALUES (4,'/health',NULL,-1);
INSERT INTO `menu` VALUES (5,'/users/{userId}/**',NULL,0);
INSERT INTO `menu` VALUES (6,'/inbox/{subject}','GET',0);
CREATE TABLE `menu_role` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `mid` int(11) NOT NULL,
  `rid` int(11) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `mid` (`mid`),
  KEY `rid` (`rid`),
  CONSTRAINT `menu_role_ibfk_1` FOREIGN KEY (`mid`) REFERENCES `menu` (`id`) ON DELETE CASCADE,
  CONSTRAINT `menu_role_ibfk_2` FOREIGN KEY (`rid`) REFERENCES `role` (`id`) ON DELETE CASCADE
) ENGINE=InnoDB AUTO_INCREMENT=11 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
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
CREATE TABLE `role` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `name` varchar(64) NOT NULL,
  `nameZh` varchar(128) DEFAULT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `name` (`name`)
) ENGINE=InnoDB AUTO_INCREMENT=6 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `role` VALUES (1,'ROLE_ADMIN','系统管理员');
INSERT INTO `role` VALUES (2,'ROLE_USER','普通用户');
INSERT INTO `role` VALUES (3,'ROLE_GUEST','游客');
INSERT INTO `role` VALUES (4,'IS_AUTHENTICATED_ANONYMOUSLY',NULL);
INSERT INTO `role` VALUES (5,'IS_OWNER',NULL);
CREATE TABLE `rolegate_api_key` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `hash` varchar(64) NOT NULL,
  `uid` decimal(20,0) NOT NULL,
  `name` varchar(64) NOT NULL,
  `hint` varchar(16) NOT NULL,
  `created_at` bigint(20) NOT NULL,
  `expires_at` bigint(20) DEFAULT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `hash` (`hash`),
  KEY `uid` (`uid`)
) ENGINE=InnoDB AUTO_INCREMENT=5 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `rolegate_api_key` VALUES (1,'8e9c96a1bcf8c4bf4f7df8b77c98857cc675983bee353c70457e583283379380','4','nightly','rolegate_ab4b',1797878582694,NULL);
INSERT INTO `rolegate_api_key` VALUES (2,'ab4d5ac0280258345f4c0c7cfdaba17544d6d0929ac778fb2442903ceed89795','2','','rolegate_a42c',1797878583274,4130678583176);
CREATE TABLE `rolegate_guarantee` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `pattern` varchar(512) NOT NULL,
  `methods` varchar(64) DEFAULT NULL,
  `only_roles` varchar(2000) DEFAULT NULL,
  `always_roles` varchar(2000) DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=4 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `rolegate_guarantee` VALUES (2,'/admin/**',NULL,'ROLE_ADMIN',NULL);
INSERT INTO `rolegate_guarantee` VALUES (3,'/health','GET',NULL,'IS_AUTHENTICATED_ANONYMOUSLY');
CREATE TABLE `rolegate_history` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `changed_at` bigint(20) NOT NULL,
  `actor` varchar(255) NOT NULL,
  `via` varchar(8) NOT NULL,
  `action` varchar(16) NOT NULL,
  `revision` bigint(20) NOT NULL,
  `summary` varchar(1000) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=22 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `rolegate_history` VALUES (1,1797878576348,'root','cli','edit',22004177634324,'Change setting unmatched: value public → deny\nChange setting allowEncoded: value [] → [;, /]');
INSERT INTO `rolegate_history` VALUES (2,1797878576951,'root','cli','edit',22004177694570,'Change role ROLE_ADMIN: inherits [] → [ROLE_USER]; groups [platform-admins]');
INSERT INTO `rolegate_history` VALUES (3,1797878577574,'root','cli','edit',22004177756821,'Change role ROLE_USER: groups [staff, 研发]');
INSERT INTO `rolegate_history` VALUES (4,1797878578178,'root','cli','edit',22004177816994,'Add rule /health: roles [IS_AUTHENTICATED_ANONYMOUSLY]; position 1');
INSERT INTO `rolegate_history` VALUES (5,1797878578792,'root','cli','edit',22004177878730,'Add rule /users/{userId}/**: roles [IS_OWNER, ROLE_ADMIN]; position 5');
INSERT INTO `rolegate_history` VALUES (6,1797878579436,'root','cli','edit',22004177942147,'Add rule GET /inbox/{subject}: roles [IS_OWNER]; position 6');
INSERT INTO `rolegate_history` VALUES (7,1797878580088,'root','cli','edit',22004178008215,'Add guarantee /admin/** only [ROLE_ADMIN]');
INSERT INTO `rolegate_history` VALUES (8,1797878580751,'root','cli','edit',22004178074526,'Add guarantee GET /health always [IS_AUTHENTICATED_ANONYMOUSLY]');
INSERT INTO `rolegate_history` VALUES (9,1797878581447,'root','cli','user',22004178074526,'Add user robot: enabled true; locked false; roles [ROLE_GUEST]; password set');
INSERT INTO `rolegate_history` VALUES (10,1797878582166,'root','cli','user',22004178074526,'Add user leaver: enabled true; locked false; roles [ROLE_USER]; password set');
INSERT INTO `rolegate_history` VALUES (11,1797878582734,'root','cli','user',22004178074526,'Add key 1: user robot; name nightly');
INSERT INTO `rolegate_history` VALUES (12,1797878583318,'root','cli','user',22004178074526,'Add key 2: user user; expiresAt 2100-11-23T18:43:03.176Z');
INSERT INTO `rolegate_history` VALUES (13,1797878583930,'root','cli','user',22004178074526,'Add key 3: user admin');
INSERT INTO `rolegate_history` VALUES (14,1797878584531,'root','cli','user',22004178074526,'Add key 4: user leaver');
INSERT INTO `rolegate_history` VALUES (15,1797878585126,'root','cli','user',22004178074526,'Remove key 3: user admin');
INSERT INTO `rolegate_history` VALUES (16,1797878585698,'root','cli','user',22004178074526,'Change subject linked|1: user none → user');
INSERT INTO `rolegate_history` VALUES (17,1797878586327,'root','cli','user',22004178074526,'Change subject leaver|1: user none → leaver');
INSERT INTO `rolegate_history` VALUES (18,1797878586950,'root','cli','user',22004178074526,'Change subject blocked|1: blocked false → true');
INSERT INTO `rolegate_history` VALUES (19,1797878587468,'root','cli','user',22004178074526,'Change subject signed-out|1: signedOutAt none → 2026-12-21T18:43:07.461Z');
INSERT INTO `rolegate_history` VALUES (20,1797878588026,'root','cli','user',22004178074526,'Remove user leaver: enabled true; locked false; roles [ROLE_USER]');
INSERT INTO `rolegate_history` VALUES (21,1797878588635,'root','cli','user',22004178074526,'Change user admin: roles [ROLE_ADMIN] → [ROLE_ADMIN, ROLE_GUEST]\nChange user user: roles [ROLE_USER] → [ROLE_GUEST, ROLE_USER]');
CREATE TABLE `rolegate_history_part` (
  `history_id` int(11) NOT NULL,
  `part` int(11) NOT NULL,
  `content` text NOT NULL,
  PRIMARY KEY (`history_id`,`part`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `rolegate_history_part` VALUES (1,0,'H4sIAAAAAAAAA+1SPUvDUBT9L2csD4q6xUkwSMEPaO0UgrwmNzX48lKSl4qEgJM4Kjioi+jk1MXBQn9PG/wX8mIsL9Li4uh4uecezsfN4YdBQAlJj1JYTo6zUPqwkJJSoRyCQfKIYCGTEVfeKflgGFAQJwQrx5iLTG9H2UCEHgoGHihKzJVP8gJFwdZTcyHic1t6sb+a3XFX8DrYBkMbblG45k3NnsLKC4YkFtpXju7Rvn2ys3vQOdST4AMSsFC+zcrZUzl5Lm+u5rf3Wn8F7PfsrolbPEw+Lh/Lu9fF9fsStNe3e8cN1HQ6n7xorxhmPOFSURWqy5Bkos53xJWiRMJCm/tRKNutFpY6HVOnqzMz4FlKyXq0qfzn5TCjVP16+uWnydNI3ojWeIe6Ydas0ejnv4W/aEFr7/hVit/P7mywTbblLhuqZw2mKB5zUdkuPgF/kyP85AMAAA==');
INSERT INTO `rolegate_history_part` VALUES (2,0,'H4sIAAAAAAAAA+1TTUvDQBT8L3MsK0W9xZNgkIIf0NpTCLJtXtLgZlM2G0VKwJN4VPCgXkRPnnrpwUJ/Txv8F7JpLYniBx48edt9zLydebNvAC/0fVIku5TAcgY4CqUHCyoWBAbJI4KF5v6Ofbi5tdvYA0OH/FgRrAEE75CAhXw0ySf3+fAhvzyfXt2AIZQ9UqE2Ld2Mgfua1I8Z8+faLbsJlyFQcdovyn3BtR+raIV7USgTuFnmluUkpHUog8ScUxlx3e2R8eKRPAUDFyI+sWU39kzVwQYY6jDyjNmCVfL5hdiMlRSWcLPb4cvZXX79NLt4XoK223broIIaj6fDR2QZQ5ByxaWmYvQug0rFIoU+15qUhIV6YbZeq2Gp0ynrdDNWgacJqc/RZeXvmUFKif6WOvdT7VOJ+K9S+OWX+c/uY3ZGe8MrZv+2Tc4qW2Pr7jLXxd2AKYqPuZiv9iv5xVx1QAQAAA==');
INSERT INTO `rolegate_history_part` VALUES (3,0,'H4sIAAAAAAAAA+VUTUvDQBD9L+9YVop6iyfBIAU/oLWnEGTbTNJgsimbjSIl4Em8aaEH9eLHyVMvHiz097TBfyGbfpgIVc96m13ezLw3b3Z7cHzXJUmiTTEMq4cTXzgwIKOAwCB4SDBQP9wzj5sNsw6GFrmRJBg9BLxFAQxM74bvF/fZ4GV69QYGX3RI+kqXs1MG7iqSv4QzeDJKujpGrLjrgiF7HEyu+7DT1C42j0kpX3ixjhMRctXukCbukDgHAw+C6MwU7cjRtxa2wFCF5qOV5Vm5qO2d/dpBkV32Os7GD9nwKbu5nPRvywQLgyhx7QZcuZEM17gT+iLO+3xCV2lfgHabZuOohBqNJsNnpCmDl3DJhSKaz0cmwdyoLleKpICBat61Wqlgqc4qqrNTVoInMcnV6CLzr5leQrH6MXWmp1yntAl/wLtvN/Wf+aq515zcl8X7tNbZBtu0l57PzxpMYXTKg9nv8AGHVnaffwQAAA==');
INSERT INTO `rolegate_history_part` VALUES (4,0,'H4sIAAAAAAAAA+1TTUsjQRD9L+8oLcFdT+Mp6LAb0ATycQhhCG2mJjPY0x16epRlGNiT7G1X8LDrRdeTp1z2sEJ+TzLsv1h71GQiiF4Fb93Fq1f16lVl8KMgIE1yRAmcQYajSPpwoFNBYJA8JjiohcSFCcFwSIHSBEemQjDwwJCGk2HCjSEt16AxmVD5ltVj0EqUBdDoDOu97me32W3s1rvu3rDebDX7B61eZ78Pj2GikshESsLZynNvVTBDQsZEcpzYdypjbkYh2VZ9kl/AwIVQJ64cKd9GB9gBQw1evqydod3ad4f1vYNG0/4EPyQBB8WfWTG7LKa/ix+n87OfYIhkSDoyZb9lTq/jtm1zY63SSRmeCG4CpeNN7seRTMo6K2iFffFr+u/rRXF+s/j2F1WGxPAguIsUV+fz72crgk89t9NdY7i9nU+vkecM45RrLg3R41RT8WBbxYCyo9rGBipTryj3crYGTxPSz6Orqp5mjlNKzIup93rWeazY5e68+/o6X5eH9cpbeuLWG1kLK73hl7Y+nv5gi31gH73lygy22X3EwilWx1yUc8v/A7tZLHHOBAAA');
INSERT INTO `rolegate_history_part` VALUES (5,0,'H4sIAAAAAAAAA+1Uy2rbQBT9l7MMU0wf2agr04hWkMjgByUYYSbWlSU6mjGjUUsRgq5Kd20gi7SbNll15U0XDeR7HNG/aGdS23JIyA9kJXG555w75x5uhThLEtIkp1TAG1d4k8kYHnQpCAyS5wQPnbIgXXQq+wniurOzA4YjSpQmeLIUgoEnhjS8CnNuDGl5Fyonk6rYakUMWgkni2Aw6b0O/T4Y+r19f9LdOwhCRAxzVWQmUxLebl1HG9EKBRmTyVlh/0uZczNNyU4ek3wPBi6EeufLqYptdYznYOggqteiVVvJqyD4EQl4aH5dNpffm8VZ8+Xj8vgUDJlMSWfGDeowo4Hft8PNtCrnrjwX3CRK5494nGeycDqb1hb71dfFnw/fmpOfV59+o81QGJ4k/yrNj5Pl5+MNwcuRPxhuMVxcLBfnqGuGWck1l4ZoZWcp/m+xtYSUuDApts3ujoav/HAYvOgO/b1JN+yFhwe90WD/0Apvwd2Drle3Jmiv6Ea73fXd3W1TbiJnJRXmXui1Hds81qt1/B5i8RCL23huu0X3nR+XLOteELtkrI7P+Bl7zJ6wp9E6d6sK23UQytVbLpz99V/+u6UBYwUAAA==');
INSERT INTO `rolegate_history_part` VALUES (6,0,'H4sIAAAAAAAAA+1Uy2rbQBT9lXKXYYroKwt1ZRqRChIZYpkSjDFj68qadjRj5tEHQtBV6S4NZNFmk7arrrzpooF8jyP6F+1MWls2fWyyzEqjyz3n3Dn3MBVkLM9RoZighnBQwTMmMghBWY5AQNASIYTdKL0VMDGWL4NK2/FTnJgaCIwxlwohFJZzAjQ3qCCsYEaNQSUghD9gSjSFzJyWY4UhASW514a4N+o+SaIDV5xJzQyTAsLtuh6upCrQaAwTU+3OVpTUTAp0E2coXgEByrl8EYmJzFx1AA+BQADDeqlTwUF3Lxp1dvbjxP1xOkYOITRfL5qLs2b+qXn3ZnH8HggwUaBixs/mMf3e1XBTJe3Ml2ecmlyq8jbNSia011m1ttgvP8y/vz5tTr5cvv0GbQZtaJ7/rDQfTxZHxyuC3X7US9cYzs8X889Q1wSmlioqDHrbnIOW/9pey/oCKTcFrPvb6aePoySNH3XSaGfUSbrJ4X6339s7dMJrcH+hYGurTdAybrPdalR/726bsomcWtTmv9ArO/7F4ybQQeU+cVZvEC6jRdYv4exe5vYmWTfJurZkket4B30+3Q7izOfr9ys4uE/ukLvkHnkwXOZ3VSPbHoalfE65X2T9AwY/wFPoBQAA');
INSERT INTO `rolegate_history_part` VALUES (7,0,'H4sIAAAAAAAAA+1UPWvcQBD9K2ZKs0Hks1CqIxaOwNbBSUcwQhx7p9FJyWr32F0lMUKQKqRLDC6SNPmoUl3jwgb/nrPwv7BXzlm6c5y0KVytdjTvzc6bx5QQZ0mCEvkEFdhhCa8yHoMN04JKyjUiEOA0R7DBonGecWtzc0Nwtr8RDvo7zqi3tet6ERAYYyIkgs0LxgjQRKMEu6yqqP1VgkKtMz5V5rvgOdWTFE21GPk+EKCMiTcOn4jYREN4CgQsiCoCUjBsUG1Rc2N0jOzytfXRaX36rZ7/qD+9Xxx8BgIZT1Fm2vR0hRn6zgAiAlMpilkTnjGqEyHze01fqqnTpnbYz77Mz999rQ9/nX04hi6D0jRJLiP198PFx4OWYHvo+MEKw8nJYv4Tqoq0whqGiIAs2G/lZ1RrlNwonSJlOoXrvkNw/VFvGDx3vMB91gucrVHP63t7u/2hv7NnCq/Al4PqEnSEW08vFMrbs7uirCOnBSr9T+iVHH/jMS9QVmkON67WCF1/1H/hOYMlw5+byPhYvLVKVYxf4kRXQCBHnYq4odh2AjP7m5RRZYa2dOudP9f8eZurzAK4Yao7M/8XZjYzcOPGjMvFGz4i98kD8pA8Jk+ia7uvRA0Qc/GasmYvVRedd2tFGQYAAA==');
INSERT INTO `rolegate_history_part` VALUES (8,0,'H4sIAAAAAAAAA+1Uy27TQBT9leguq0EW5bEwq4hawVLrSLEjVFlWNImvY8N4JhqPKZFliRViB5W6ADYFVqyyYUGlfk9q8Rd0bOXVtAWJDYuubF/fc+7jnJkCwiSKUCIfYQamX8DLhIdgwjinknKFCAQ4TRFM6Fhey4iRMhW3KDui06zl2+6g3feeWY5nP2171t6g7XSdw4Nu390/DIDAECMhEUyeM0aARgolmEVZBqtfBWSoVMLHmX7PeUrVKEbdQ4h8CgQoY+LI4iMR6qgPT4CAAUFJQAqGNarX3bcG7b0D29FfjA6RXc5Q/Tivzk+r2dfqw9v58UcgkPAYZaL0pA2m71o9CAiMpcgndXjCqIqETO/RME14VtdZpa6xX3ya/XrzuTr5fvHuJ6wzZIpG0WWk+nIyf3+8Iuj0LdfbYDg7m8++QVmS1bobESZUKZQcTDDqNoydHSAgOJsuO2+mDfQmZc62cY1QsFySD7dppbu8qeySYKPuZnqeobw5e32DV5HjHDP1R2izu9t4dAeZUeiHHZZXCG130H3uWL0Fw/VDJHwoXhtFlg9f4EiVQCBFFYuwpuhYnjbKNmVQaoUX1r4z87+YmVxv4W0ZmvvnL1x9dzz+i+OhNbDD2t6Le99/SO6TXfKAPCKPg+UB2ohqIKbiFWWaMyh/A6Zbhv2uBgAA');
INSERT INTO `rolegate_history_part` VALUES (9,0,'H4sIAAAAAAAAAx3NOwrDMBBF0b28WitQb9IEAvlUwQTJegJjRRNmZFII7T045W3O7UhrzlTWhQb/7NjWmuCxGxUONbwJD5UoDQ6RWZTwdS/FIeRGhe9gDbEwwTfd6VBk2Y7KoRgdVMrfxvVynl6nx3S7Y3b4BLOv6DEzNowxjx/Ob8VajgAAAA==');
INSERT INTO `rolegate_history_part` VALUES (10,0,'H4sIAAAAAAAAAx3NMQrDMBBE0btMrRNs7y4QcEgVTJCtERhvpLCSk0Lo7sYuX/N/Q1hjpDEtLJBXw7amAMFeaHBI/kMIlP53eWbMRkjaVR18rDRIA5OflQFSbaeD5mU7Fb0WOljWK47xfhvez8cwYnL4+lL+2c5ZYUXvUz8AvW+Eh44AAAA=');
INSERT INTO `rolegate_history_part` VALUES (11,0,'H4sIAAAAAAAAA0XMMQ7DIBBE0btMTZN2O5/DSmGbIUHGi7WA5Ahx98hKkepX73f4GAKNurFA5o49qodg5wcOuhyE4AGHlSEbIdpSclhCpUE6WrkLy2uuf6Dx9a7pPvA6o7FM9SfHeI4vVch1BXQAAAA=');
INSERT INTO `rolegate_history_part` VALUES (12,0,'H4sIAAAAAAAAAz3LQQrCMBRF0b28cSr5TVH5M/fgSOmg2hcIrVGSFpSQvUsRHJ3JvQVj8J6J8c4MvRZMIY5QTPzAIA4PQtHC4Eb/TITGdZ4NBr8wQQvWvPnj38OA71dIzKdl28XaRqRp3VmO2jm1bieH/QW19vULl3Ji+oIAAAA=');
INSERT INTO `rolegate_history_part` VALUES (13,0,'H4sIAAAAAAAAA0XLsQrCMBSG0Xf55mzd7uZzSIdo/kBoepWkBSXk3UUcnM50BqnkrCa/q2PXwVY8YWx6E/C4C2MhcFN+NGF+1hqI+VDDBmf/Skx78X8goNezNPXL8StzrvMDVmgtNW0AAAA=');
INSERT INTO `rolegate_history_part` VALUES (14,0,'H4sIAAAAAAAAA0XLsQrCMBSG0Xf55oxOd+tzFIdo/0BojHLTFiXk3Ys4OJ3pdJacklz1robNnTXXBWPVh0CND2FcCNyUni6s7qUEYtrkWGdvXymKh/w/COj9yq42bb8zxnWcLol5em4AAAA=');
INSERT INTO `rolegate_history_part` VALUES (15,0,'H4sIAAAAAAAAA0XKsQqDMBSG0Xf55mzd7tbnkA6x+QNBvZVEoSX47qJLxwOnk0rOqvK3GjZ0puIJY9KPgMdFGA8Co/KnCuvsTRUjpqX4/xDQdy1V7blhvs/zEYh5u+6t13ECkXVIPW0AAAA=');
INSERT INTO `rolegate_history_part` VALUES (16,0,'H4sIAAAAAAAAA43LOQ7CMBRF0b282g3t77KCLABReHhGxuZH8lAZ7x2hKD3Vbe6ZCClGVqpng9wnctIAQRvuRd9hoPZNCErSzPC5wcAxHpWQidFYITpKMXDl8JkBEm1pNGjpqQz76Fs/l2VgY/+BC575h67H+gLtIvy5qwAAAA==');
INSERT INTO `rolegate_history_part` VALUES (17,0,'H4sIAAAAAAAAA43MOQ4CMRBE0btU7IS0M07AARCBl2pkxvRIXkiM744QkJP/9ydSVmWlRTbIeWLLliBoI9wYOxzM3wlBoX+wPg9wCNS9EjIxGivERikOoexxY4KoL40OLV+N6TT6sX+S5eC1v8EPfqf4B6/LegH5M/warQAAAA==');
INSERT INTO `rolegate_history_part` VALUES (18,0,'H4sIAAAAAAAAA3XLOw5CIRAF0L3cmsZ2OlfgAowFn4vBh/MSBipk78aY12l/zkQqObNRIw1yndiKJghshAdjh4P6JyEIdY8b0+sEh8C8N0ImhrFBdNTqDgHJvhodrNyV6TL6uX/JcvC5f8Kf2Nv4+dZtvQGz97cCqQAAAA==');
INSERT INTO `rolegate_history_part` VALUES (19,0,'H4sIAAAAAAAAA5XLSw7CIBRG4b38YzAFm2ruzBU4caRx0MLF1CIkPEaVvZtGN+D05Hwr7OwcJw6GM+i2YpmDBSHX6cmmQCCML97C/AhsZazlrSAwsYuJQStq5gQK1XuByUezsAW50WcWP3Su5VS+SxMYXdnAHxC604NUWmp1UUfq99Qddv2grmjt3j6eD/w6wwAAAA==');
INSERT INTO `rolegate_history_part` VALUES (20,0,'H4sIAAAAAAAAAx3MMQrDMBAEwL9srRdc7y4QcEgVTJCtPTC+SHCy0gj9PcTlNNORdlU688YKeXUce04QtEpHQI4fQmCM38srtTghHcxxNSbI6Y0BVrbjL41WGeDFrg/z/Ta9n49pxjICop50SG5mYxk/Z+TnmX0AAAA=');
INSERT INTO `rolegate_history_part` VALUES (21,0,'H4sIAAAAAAAAA53OvQrDIBiF4Xs583cFboVKKfQHkmYKUkz8BIkxoMkk3ntp06VDF8d3OIcnwzhrOXIYOUH0GZMLBgJb4ghC0DNDQJvZBRAGtktkiAwOevBsINa4McEv4/Quq31iQlz85w7N/SKfh+P1fIMqBG1XjnVz2uPUyfYBVQr9oX6rTtq1sqmH7jb6uSqqvABsIRKiZAEAAA==');
CREATE TABLE `rolegate_login_attempts` (
  `id` varchar(64) NOT NULL,
  `attempts` text NOT NULL,
  `expires_at` bigint(20) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `expires_at` (`expires_at`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `rolegate_login_attempts` VALUES ('835d6dc88b708bc646d6db82c853ef4182fabbd4a8de59c213f2b5ab3ae7d9be','[]',4102445700144);
INSERT INTO `rolegate_login_attempts` VALUES ('92b7b421992ef490f3b75898ec0e511f1a5c02422819d89719b20362b023ee4f','[]',4102445700335);
CREATE TABLE `rolegate_migration` (
  `version` int(11) NOT NULL,
  PRIMARY KEY (`version`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `rolegate_migration` VALUES (1);
INSERT INTO `rolegate_migration` VALUES (2);
INSERT INTO `rolegate_migration` VALUES (3);
INSERT INTO `rolegate_migration` VALUES (4);
INSERT INTO `rolegate_migration` VALUES (5);
CREATE TABLE `rolegate_revision` (
  `id` int(11) NOT NULL,
  `revision` bigint(20) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `rolegate_revision` VALUES (1,22004178074526);
CREATE TABLE `rolegate_revoked_token` (
  `id` varchar(64) NOT NULL,
  `expires_at` bigint(20) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `expires_at` (`expires_at`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `rolegate_revoked_token` VALUES ('17ad4be45677213eff851e532340ad6856ec724c381846f5062eb5e1c4c31e73',4133980860000);
INSERT INTO `rolegate_revoked_token` VALUES ('e6934d24-70cb-4dd7-9e43-73fa1917a0a3',4133980860000);
CREATE TABLE `rolegate_role_group` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `rid` decimal(20,0) NOT NULL,
  `name` varchar(255) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `rid` (`rid`)
) ENGINE=InnoDB AUTO_INCREMENT=4 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `rolegate_role_group` VALUES (1,'1','platform-admins');
INSERT INTO `rolegate_role_group` VALUES (2,'2','staff');
INSERT INTO `rolegate_role_group` VALUES (3,'2','研发');
CREATE TABLE `rolegate_role_inheritance` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `rid` bigint(20) NOT NULL,
  `inherited_rid` bigint(20) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `rid` (`rid`,`inherited_rid`)
) ENGINE=InnoDB AUTO_INCREMENT=2 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `rolegate_role_inheritance` VALUES (1,1,2);
CREATE TABLE `rolegate_setting` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `name` varchar(32) NOT NULL,
  `value` varchar(32) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `name` (`name`)
) ENGINE=InnoDB AUTO_INCREMENT=3 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `rolegate_setting` VALUES (1,'unmatched','deny');
INSERT INTO `rolegate_setting` VALUES (2,'allowEncoded',';,/');
CREATE TABLE `rolegate_subject` (
  `id` varchar(64) NOT NULL,
  `issuer` varchar(512) NOT NULL,
  `subject` varchar(255) NOT NULL,
  `uid` decimal(20,0) DEFAULT NULL,
  `blocked` int(11) NOT NULL DEFAULT 0,
  `signed_out_at` bigint(20) DEFAULT NULL,
  PRIMARY KEY (`id`),
  KEY `uid` (`uid`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `rolegate_subject` VALUES ('036a0c6ff152260eea20fb544ff18f17d5e9d8d9ce985a242a2ff953e87c7a1b','https://idp.example.test','blocked|1',NULL,1,NULL);
INSERT INTO `rolegate_subject` VALUES ('36edd284394e07ab11513f47ddfbcad3ceda8a78369ff73f7b05f627436b091e','https://idp.example.test','signed-out|1',NULL,0,1797878587461);
INSERT INTO `rolegate_subject` VALUES ('98de1710870824cdb1b6430ecd8b2824adfb2474d2a79bc6714f7f9e5426fe3c','https://idp.example.test','leaver|1',NULL,1,NULL);
INSERT INTO `rolegate_subject` VALUES ('f56e0573cad57c99339635321e5ff5f8937a52a09d3f79bb9c1bb81af7349cae','https://idp.example.test','linked|1','2',0,NULL);
CREATE TABLE `user` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `username` varchar(64) NOT NULL,
  `password` varchar(255) DEFAULT NULL,
  `enabled` tinyint(1) DEFAULT 1,
  `locked` tinyint(1) DEFAULT 0,
  PRIMARY KEY (`id`),
  UNIQUE KEY `rolegate_username` (`username`)
) ENGINE=InnoDB AUTO_INCREMENT=6 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `user` VALUES (1,'admin','{bcrypt}$2a$10$yBpbGOhjwXV3UILQEVyI4OdIq/CT1gLaq5SVOH7GGpcWMx5qMWvNa',1,0);
INSERT INTO `user` VALUES (2,'user','{bcrypt}$2a$10$6QmCWt8U8M1R8QugHuPlCucuuuYxL1UrkCTysIgWw.68gox2v6D/K',1,0);
INSERT INTO `user` VALUES (3,'javaboy','{bcrypt}$2a$10$lWLTaViE6FYBREl0AcC04ebK6.p3QazfxkY2SuNlz088ztgT8GgaC',1,0);
INSERT INTO `user` VALUES (4,'robot-renamed','{bcrypt}$2a$10$OsLY3RhjUjpToHdQEUazAOGOsi70yxwNevKYNILf9OuVMJkd5kI6G',1,0);
CREATE TABLE `user_role` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `uid` int(11) NOT NULL,
  `rid` int(11) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `rid` (`rid`),
  KEY `rolegate_roles_of_user` (`uid`,`rid`),
  CONSTRAINT `user_role_ibfk_1` FOREIGN KEY (`uid`) REFERENCES `user` (`id`) ON DELETE CASCADE,
  CONSTRAINT `user_role_ibfk_2` FOREIGN KEY (`rid`) REFERENCES `role` (`id`) ON DELETE CASCADE
) ENGINE=InnoDB AUTO_INCREMENT=8 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `user_role` VALUES (1,1,1);
INSERT INTO `user_role` VALUES (6,1,3);
INSERT INTO `user_role` VALUES (2,2,2);
INSERT INTO `user_role` VALUES (7,2,3);
INSERT INTO `user_role` VALUES (3,3,3);
INSERT INTO `user_role` VALUES (4,4,3);
CREATE TRIGGER rolegate_menu_insert AFTER INSERT ON `menu` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_menu_update AFTER UPDATE ON `menu` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_menu_delete AFTER DELETE ON `menu` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_menu_role_insert AFTER INSERT ON `menu_role` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_menu_role_update AFTER UPDATE ON `menu_role` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_menu_role_delete AFTER DELETE ON `menu_role` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_role_insert AFTER INSERT ON `role` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_role_update AFTER UPDATE ON `role` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_role_delete AFTER DELETE ON `role` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_role_cleanup AFTER DELETE ON `role` FOR EACH ROW
  DELETE FROM rolegate_role_inheritance WHERE rid = OLD.id OR inherited_rid = OLD.id;
CREATE TRIGGER rolegate_group_cleanup AFTER DELETE ON `role` FOR EACH ROW
  DELETE FROM rolegate_role_group WHERE rid = OLD.id;
CREATE TRIGGER rolegate_guarantee_insert AFTER INSERT ON `rolegate_guarantee` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_guarantee_update AFTER UPDATE ON `rolegate_guarantee` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_guarantee_delete AFTER DELETE ON `rolegate_guarantee` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_canary BEFORE UPDATE ON `rolegate_migration` FOR EACH ROW
  SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'rolegate: the triggers run';
CREATE TRIGGER rolegate_revision_clock BEFORE UPDATE ON `rolegate_revision` FOR EACH ROW
  SET NEW.revision = IF(
    NEW.revision = OLD.revision,
    OLD.revision,
    GREATEST(NEW.revision, TIMESTAMPDIFF(MICROSECOND, '2020-01-01', UTC_TIMESTAMP(6)) DIV 10)
  );
CREATE TRIGGER rolegate_role_group_insert AFTER INSERT ON `rolegate_role_group` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_role_group_update AFTER UPDATE ON `rolegate_role_group` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_role_group_delete AFTER DELETE ON `rolegate_role_group` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_inheritance_insert AFTER INSERT ON `rolegate_role_inheritance` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_inheritance_update AFTER UPDATE ON `rolegate_role_inheritance` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_inheritance_delete AFTER DELETE ON `rolegate_role_inheritance` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_setting_insert AFTER INSERT ON `rolegate_setting` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_setting_update AFTER UPDATE ON `rolegate_setting` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_setting_delete AFTER DELETE ON `rolegate_setting` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_keys_insert AFTER INSERT ON `user` FOR EACH ROW
  DELETE FROM rolegate_api_key WHERE uid = NEW.id;
CREATE TRIGGER rolegate_subjects_insert AFTER INSERT ON `user` FOR EACH ROW
  UPDATE rolegate_subject SET uid = NULL, blocked = 1 WHERE uid = NEW.id;
CREATE TRIGGER rolegate_keys_delete AFTER DELETE ON `user` FOR EACH ROW
  DELETE FROM rolegate_api_key WHERE uid = OLD.id;
CREATE TRIGGER rolegate_subjects_delete AFTER DELETE ON `user` FOR EACH ROW
  UPDATE rolegate_subject SET uid = NULL, blocked = 1 WHERE uid = OLD.id;
