-- The MySQL file of the same name explains this.

CREATE TABLE IF NOT EXISTS rolegate_sign_out (
  uid INTEGER PRIMARY KEY,
  times INTEGER NOT NULL
);
