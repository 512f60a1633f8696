roles:
  ROLE_ADMIN: { label: 系统管理员, inherits: [ROLE_STAFF] }
  ROLE_USER: { label: 普通用户 }
  ROLE_GUEST: { label: 游客 }
  ROLE_STAFF: { label: Staff, inherits: [ROLE_USER] }
rules:
  - { pattern: "/user/{id:\\d+}/avatar", methods: [GET], roles: [IS_AUTHENTICATED_ANONYMOUSLY] }
  - { pattern: /admin/**, roles: [ROLE_ADMIN] }
  - { pattern: /user/**, roles: [ROLE_USER] }
  - { pattern: /files/*.pdf, methods: [GET, POST], roles: [ROLE_STAFF] }
  - { pattern: /guest/**, roles: [IS_AUTHENTICATED_FULLY] }
