service: reports
plugins: [rolegate/serverless, serverless-esbuild, serverless-offline]

provider:
  name: aws
  runtime: nodejs24.x

custom:
  rolegate:
    # `npx rolegate setup shop-gate` creates this database stack. serverless-offline uses a local SQLite file instead.
    stack: shop-gate
  esbuild:
    target: node20

functions:
  reports:
    handler: reports.handler
    events:
      - http: GET /health
      - http: GET /reports/{id}
      - http: GET /users/{id}/orders
      - http: GET /admin/users
