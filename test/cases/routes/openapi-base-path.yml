swagger: "2.0"
basePath: /api
paths:
  /pets: { get: {} }
