# With this stored, changing pathCase to both is refused.
settings: { pathCase: exact }
roles: { ROLE_ADMIN: {}, ROLE_USER: {} }
guarantees: [{ pattern: /admin/**, only: [ROLE_ADMIN] }]
rules:
  - { pattern: /Admin/**, roles: [ROLE_USER] }
  - { pattern: /admin/**, roles: [ROLE_ADMIN] }
