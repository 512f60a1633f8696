settings:
  unmatched: deny
roles:
  ROLE_ADMIN: { inherits: [ROLE_USER], groups: [platform-admins] }
  ROLE_USER: { groups: [staff] }
guarantees:
  - { pattern: /admin/**, only: [ROLE_ADMIN] }
  - { pattern: /health, methods: [GET], always: [IS_AUTHENTICATED_ANONYMOUSLY] }
rules:
  - { pattern: /health, roles: [IS_AUTHENTICATED_ANONYMOUSLY] }
  - { pattern: "/users/{userId}/**", roles: [ROLE_ADMIN, IS_OWNER] }
  - { pattern: /reports/**, roles: [ROLE_USER] }
  - { pattern: /admin/**, roles: [ROLE_ADMIN] }
