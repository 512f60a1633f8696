# Reach --role U --user-id 7 says that the guarantee takes all but /u/7 away.
roles: { U: {} }
guarantees: [{ pattern: "/u/{userId}", only: [IS_OWNER] }]
rules: [{ pattern: "/u/*", roles: [U] }]
