# rolegate in a SAM application, in front of one function. `npx rolegate setup shop-gate` makes the database stack.
Transform: AWS::Serverless-2016-10-31

Parameters:
  DatabaseStack: { Type: String, Default: shop-gate }

Globals:
  Function: { Runtime: nodejs24.x, MemorySize: 1024, Timeout: 29 }
  Api:
    Auth:
      DefaultAuthorizer: Rolegate
      Authorizers:
        Rolegate:
          FunctionArn: !GetAtt Authorizer.Arn
          FunctionPayloadType: REQUEST
          Identity: { ReauthorizeEvery: 0 }
    GatewayResponses:
      UNAUTHORIZED:
        ResponseParameters:
          Headers: { WWW-Authenticate: "'Bearer'" }
        ResponseTemplates:
          application/json: '{"type":"about:blank","title":"Unauthorized","status":401,"code":"unauthenticated"}'

Resources:
  DatabaseAccess:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: secretsmanager:GetSecretValue
            Resource:
              - { "Fn::ImportValue": !Sub "${DatabaseStack}-DatabaseSecretArn" }
              - { "Fn::ImportValue": !Sub "${DatabaseStack}-JwtSecretArn" }
          - Effect: Allow
            Action: ["rds-data:ExecuteStatement", "rds-data:*Transaction"]
            Resource: { "Fn::ImportValue": !Sub "${DatabaseStack}-ClusterArn" }

  Authorizer:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: node_modules/rolegate/build
      Handler: authorizer-preloaded.handler
      Timeout: 10
      Policies: [!Ref DatabaseAccess]
      Environment:
        Variables:
          DATABASE_URL: { "Fn::ImportValue": !Sub "${DatabaseStack}-DatabaseUrl" }
          JWT_SECRET_ARN: { "Fn::ImportValue": !Sub "${DatabaseStack}-JwtSecretArn" }

  # rolegate's own routes check their callers themselves, and need no authorizer.
  Login:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: node_modules/rolegate/build
      Handler: login.handler
      Policies: [!Ref DatabaseAccess]
      Environment:
        Variables:
          DATABASE_URL: { "Fn::ImportValue": !Sub "${DatabaseStack}-DatabaseUrl" }
          JWT_SECRET_ARN: { "Fn::ImportValue": !Sub "${DatabaseStack}-JwtSecretArn" }
      Events:
        Login: { Type: Api, Properties: { Method: post, Path: /login, Auth: { Authorizer: NONE } } }
        Logout: { Type: Api, Properties: { Method: post, Path: /logout, Auth: { Authorizer: NONE } } }
        Me: { Type: Api, Properties: { Method: get, Path: /me, Auth: { Authorizer: NONE } } }
        Password: { Type: Api, Properties: { Method: post, Path: /me/password, Auth: { Authorizer: NONE } } }
        Check: { Type: Api, Properties: { Method: post, Path: /me/check, Auth: { Authorizer: NONE } } }

  Manage:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: node_modules/rolegate/build
      Handler: manage.handler
      MemorySize: 2048
      Policies: [!Ref DatabaseAccess]
      Environment:
        Variables:
          DATABASE_URL: { "Fn::ImportValue": !Sub "${DatabaseStack}-DatabaseUrl" }
          JWT_SECRET_ARN: { "Fn::ImportValue": !Sub "${DatabaseStack}-JwtSecretArn" }
      Events:
        Any: { Type: Api, Properties: { Method: any, Path: "/manage/{proxy+}", Auth: { Authorizer: NONE } } }

  Console:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: node_modules/rolegate/build
      Handler: console.handler
      Events:
        Page: { Type: Api, Properties: { Method: get, Path: /console, Auth: { Authorizer: NONE } } }

  Reports:
    Type: AWS::Serverless::Function
    Properties:
      InlineCode: "exports.handler = async () => ({ statusCode: 200, body: 'A report' });"
      Handler: index.handler
      Events:
        Get: { Type: Api, Properties: { Method: get, Path: "/reports/{id}" } }
