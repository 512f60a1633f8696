settings:
  unmatched: signed-in
  pathCase: exact
  allowEncoded: [ "%" ]
roles:
  ROLE_ADMIN: { label: 系统管理员, inherits: [ ROLE_USER ], groups: [ platform-admins ] }
  ROLE_USER: { groups: [ staff, 研发 ] }
  ROLE_GUEST: {}
  ROLE_AUDITOR: { inherits: [ ROLE_GUEST ], groups: [ "CN=Auditors,OU=Groups,DC=corp" ] }
guarantees:
  - { pattern: /admin/**, only: [ ROLE_ADMIN ] }
  - { pattern: /health, methods: [ GET ], always: [ IS_AUTHENTICATED_ANONYMOUSLY ] }
rules:
  - { pattern: /health, roles: [ IS_AUTHENTICATED_ANONYMOUSLY ] }
  - { pattern: /admin/**, roles: [ ROLE_ADMIN ] }
  - { pattern: "/users/{userId}/**", roles: [ IS_OWNER, ROLE_ADMIN ] }
  - { pattern: /user/**, roles: [ ROLE_USER ] }
  - { pattern: "/reports/{year:[0-9]{4}}/*.csv", methods: [ GET ], roles: [ ROLE_GUEST ] }
