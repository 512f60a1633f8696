# Lint and check agree.
settings: { unmatched: deny }
guarantees: [{ pattern: "/f/{x:[^a-z]+}", always: [IS_AUTHENTICATED_ANONYMOUSLY] }]
rules:
  - { pattern: "/f/{x:[^a-z]+}", roles: [IS_AUTHENTICATED_ANONYMOUSLY] }
