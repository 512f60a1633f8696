service: rolegate

plugins:
  # Builds, checks the settings, and adds the environment, IAM statements and VPC that they call for.
  - ./scripts/serverless-plugin.js
  - serverless-offline

provider:
  name: aws
  # serverless-offline reads this, and not --stage, when it tells an authorizer the route.
  stage: ${opt:stage, 'dev'}
  runtime: nodejs24.x
  architecture: arm64
  region: ${env:AWS_REGION, 'us-east-1'}
  endpointType: regional
  memorySize: 1024
  timeout: 29
  logRetentionInDays: 30
  versionFunctions: false

package:
  individually: true
  excludeDevDependencies: false
  patterns: ["!**"]

custom:
  rolegate:
    subnetIds: ${env:VPC_SUBNET_IDS, ''}
    securityGroupIds: ${env:VPC_SECURITY_GROUP_IDS, ''}
  # With a cache or an identitySource, anonymous callers would never reach the authorizer.
  authorizer: &authorizer
    name: authorizer
    type: request
    resultTtlInSeconds: 0
  # For the functions that need neither the database nor the signing key.
  plain: &plain
    role: LogsOnlyRole
    memorySize: 256
  serverless-offline:
    host: 127.0.0.1
    lambdaPort: 0
    corsAllowOrigin: ${env:CORS_ORIGINS, 'none'}
    corsDisallowCredentials: true
    noPrependStageInUrl: true
    # One module instance a function, and so one connection pool, however many requests run at once.
    useInProcess: true

functions:
  authorizer:
    handler: build/authorizer.handler
    timeout: 10
    package: { patterns: [build/authorizer.js, build/libraries/*.js] }

  login:
    handler: build/login.handler
    package: { patterns: [build/login.js, build/libraries/*.js] }
    events:
      - http: POST /login
      - http: POST /logout
      - http: GET /me
      # A CORS preflight carries no token. This function answers it for every route, as CORS_ORIGINS says.
      - http: OPTIONS /login
      - http: OPTIONS /logout
      - http: OPTIONS /me
      - http: OPTIONS /admin/hello
      - http: OPTIONS /user/hello
      - http: OPTIONS /guest/hello
      - http: OPTIONS /hello

  manage:
    handler: build/manage.handler
    memorySize: 2048
    package: { patterns: [build/manage.js, build/libraries/*.js] }
    events:
      - http: ANY /manage/{proxy+}

  console:
    <<: *plain
    handler: build/console.handler
    package: { patterns: [build/console.js] }
    events:
      - http: GET /console

  helloAdmin:
    <<: *plain
    handler: build/hello.admin
    package: { patterns: [build/hello.js] }
    events:
      - http: { method: GET, path: /admin/hello, authorizer: *authorizer }

  helloUser:
    <<: *plain
    handler: build/hello.user
    package: { patterns: [build/hello.js] }
    events:
      - http: { method: GET, path: /user/hello, authorizer: *authorizer }

  helloGuest:
    <<: *plain
    handler: build/hello.guest
    package: { patterns: [build/hello.js] }
    events:
      - http: { method: GET, path: /guest/hello, authorizer: *authorizer }

  hello:
    <<: *plain
    handler: build/hello.anyone
    package: { patterns: [build/hello.js] }
    events:
      - http: { method: GET, path: /hello, authorizer: *authorizer }

resources:
  Resources:
    LogsOnlyRole:
      Type: AWS::IAM::Role
      Properties:
        AssumeRolePolicyDocument:
          Version: "2012-10-17"
          Statement:
            - { Effect: Allow, Principal: { Service: lambda.amazonaws.com }, Action: "sts:AssumeRole" }
        Policies:
          - PolicyName: logs
            PolicyDocument:
              Version: "2012-10-17"
              Statement:
                - Effect: Allow
                  Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                  Resource:
                    Fn::Sub: arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:/aws/lambda/${self:service}-${sls:stage}-*:*

    # A gateway response cannot choose among origins. These hold nothing private, so any origin may read them.
    UnauthorizedResponse:
      Type: AWS::ApiGateway::GatewayResponse
      Properties:
        RestApiId: { Ref: ApiGatewayRestApi }
        ResponseType: UNAUTHORIZED
        StatusCode: "401"
        ResponseParameters:
          gatewayresponse.header.WWW-Authenticate: "'Bearer'"
          gatewayresponse.header.Access-Control-Allow-Origin: "'*'"
          gatewayresponse.header.Access-Control-Expose-Headers: "'WWW-Authenticate'"
        ResponseTemplates:
          application/json: '{"type":"about:blank","title":"Unauthorized","status":401,"code":"unauthenticated"}'

    ForbiddenResponse:
      Type: AWS::ApiGateway::GatewayResponse
      Properties:
        RestApiId: { Ref: ApiGatewayRestApi }
        ResponseType: ACCESS_DENIED
        StatusCode: "403"
        ResponseParameters:
          gatewayresponse.header.WWW-Authenticate: '''Bearer error="insufficient_scope"'''
          gatewayresponse.header.Access-Control-Allow-Origin: "'*'"
          gatewayresponse.header.Access-Control-Expose-Headers: "'WWW-Authenticate'"
        ResponseTemplates:
          application/json: '{"type":"about:blank","title":"Forbidden","status":403,"code":"forbidden","reason":"$context.authorizer.reason"}'
