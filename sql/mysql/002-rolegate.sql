-- What rolegate adds. MySQL commits each statement by itself, so the runner passes over "already exists".

-- The comments tell these columns from ones of the same name that an adopted table may have.
ALTER TABLE menu ADD COLUMN methods VARCHAR(64) NULL COMMENT 'rolegate: comma-separated, or NULL for all';
ALTER TABLE menu ADD COLUMN priority INT NOT NULL DEFAULT 0 COMMENT 'rolegate: lower goes first';

CREATE UNIQUE INDEX rolegate_username ON `user` (username);
CREATE INDEX rolegate_roles_of_user ON user_role (uid, rid);

CREATE TABLE IF NOT EXISTS rolegate_role_inheritance (
  id INT AUTO_INCREMENT PRIMARY KEY,
  rid INT NOT NULL,
  inherited_rid INT NOT NULL,
  UNIQUE (rid, inherited_rid)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4;

CREATE TABLE IF NOT EXISTS rolegate_revision (
  id INT PRIMARY KEY,
  revision BIGINT NOT NULL
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4;

-- Times are milliseconds since 1970, so no time zone is involved.
CREATE TABLE IF NOT EXISTS rolegate_revoked_token (
  id VARCHAR(64) PRIMARY KEY,
  expires_at BIGINT NOT NULL,
  INDEX (expires_at)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS rolegate_login_attempts (
  id VARCHAR(64) PRIMARY KEY,
  attempts TEXT NOT NULL,
  expires_at BIGINT NOT NULL,
  INDEX (expires_at)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS rolegate_history (
  id INT AUTO_INCREMENT PRIMARY KEY,
  changed_at BIGINT NOT NULL,
  actor VARCHAR(255) NOT NULL,
  via VARCHAR(8) NOT NULL,
  action VARCHAR(16) NOT NULL,
  revision BIGINT NOT NULL,
  summary VARCHAR(1000) NOT NULL
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4;

-- An entry's details: JSON, gzipped, in base64, cut into parts that fit a Data API row.
CREATE TABLE IF NOT EXISTS rolegate_history_part (
  history_id INT NOT NULL,
  part INT NOT NULL,
  content TEXT NOT NULL,
  PRIMARY KEY (history_id, part)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4;

CREATE TRIGGER rolegate_menu_insert AFTER INSERT ON menu FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_menu_update AFTER UPDATE ON menu FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_menu_delete AFTER DELETE ON menu FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_menu_role_insert AFTER INSERT ON menu_role FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_menu_role_update AFTER UPDATE ON menu_role FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_menu_role_delete AFTER DELETE ON menu_role FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_role_insert AFTER INSERT ON `role` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_role_update AFTER UPDATE ON `role` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_role_delete AFTER DELETE ON `role` FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_inheritance_insert AFTER INSERT ON rolegate_role_inheritance FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_inheritance_update AFTER UPDATE ON rolegate_role_inheritance FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;
CREATE TRIGGER rolegate_inheritance_delete AFTER DELETE ON rolegate_role_inheritance FOR EACH ROW
  UPDATE rolegate_revision SET revision = revision + 1 WHERE id = 1;

-- Stands in for a foreign key, which would tie this table to the column type of an adopted one.
CREATE TRIGGER rolegate_role_cleanup AFTER DELETE ON `role` FOR EACH ROW
  DELETE FROM rolegate_role_inheritance WHERE rid = OLD.id OR inherited_rid = OLD.id;

-- Last, because no request is served without this row.
INSERT INTO rolegate_revision (id, revision) VALUES (1, 1);
