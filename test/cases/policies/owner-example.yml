# No finding. Ids are whole numbers, so nobody owns /users/7.pdf.
roles: { ROLE_ADMIN: {} }
guarantees: [{ pattern: "/users/{userId}", always: [IS_OWNER] }]
rules:
  - { pattern: "/**/*.pdf", roles: [ROLE_ADMIN] }
  - { pattern: "/users/{userId}", roles: [IS_OWNER] }
