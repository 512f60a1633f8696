-- How often a user has been signed out. A token carries the number, so no two clocks are compared.
CREATE TABLE IF NOT EXISTS rolegate_sign_out (
  uid DECIMAL(20, 0) PRIMARY KEY,
  times INT NOT NULL
) ENGINE = InnoDB;
