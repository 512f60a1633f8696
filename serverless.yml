service: rolegate

plugins:
  - ./scripts/build-first.js
  # Puts the hello routes behind the authorizer, and adds the manage and console functions.
  - rolegate/serverless
  - serverless-offline

provider:
  name: aws
  runtime: nodejs24.x
  architecture: arm64
  region: ${env:AWS_REGION, 'us-east-1'}
  endpointType: regional
  memorySize: 256
  logRetentionInDays: 30
  versionFunctions: false
  environment:
    CORS_ORIGINS: ${env:CORS_ORIGINS, ''}
    SESSION_COOKIE: true

package:
  excludeDevDependencies: false
  patterns: ["!**", build/hello.js]

custom:
  rolegate:
    # For AWS: npx serverless deploy --param stack=STACK
    stack: ${param:stack, ''}
    environment:
      CORS_ORIGINS: ${env:CORS_ORIGINS, ''}
  serverless-offline:
    host: 127.0.0.1
    lambdaPort: 0
    corsAllowOrigin: ${env:CORS_ORIGINS, 'none'}
    corsDisallowCredentials: true
    noPrependStageInUrl: true
    # One module instance a function, and so one connection pool, however many requests run at once.
    useInProcess: true

functions:
  # The plugin would add these two as well. Declaring one is how to give it a size, a name or routes of your own.
  authorizer:
    handler: build/authorizer.handler
    memorySize: 1024

  login:
    handler: build/login.handler
    events:
      - http: POST /login
      - http: POST /logout
      - http: GET /me
      - http: POST /me/password
      - http: POST /me/check

  frontPage:
    handler: build/hello.frontPage
    events:
      - http: GET /

  helloAdmin:
    handler: build/hello.admin
    events:
      - http: GET /admin/hello

  helloUser:
    handler: build/hello.user
    events:
      - http: GET /user/hello

  helloGuest:
    handler: build/hello.guest
    events:
      - http: GET /guest/hello

  hello:
    handler: build/hello.anyone
    events:
      - http: GET /hello
