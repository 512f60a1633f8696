# All three are proved. No segment fits both patterns of a pair.
roles: { ADMIN: {}, USER: {} }
guarantees:
  - { pattern: /files/*.pdf, only: [ADMIN] }
  - { pattern: '/p/{id:\d+}', only: [ADMIN] }
  - { pattern: '/orders/{id:\d+}', only: [USER] }
rules:
  - { pattern: '/files/{id:\d+}', roles: [USER] }
  - { pattern: /files/*.pdf, roles: [ADMIN] }
  - { pattern: "/p/{slug:[a-z]+}", roles: [IS_AUTHENTICATED_ANONYMOUSLY] }
  - { pattern: '/p/{id:\d+}', roles: [ADMIN] }
  - { pattern: /**/*.css, roles: [IS_AUTHENTICATED_ANONYMOUSLY] }
  - { pattern: '/orders/{id:\d+}', roles: [USER] }
