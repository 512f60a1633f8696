# rolegate in a SAM application, in front of one function, with Aurora through the Data API.
Transform: AWS::Serverless-2016-10-31

Parameters:
  Cluster: { Type: String, Description: The ARN of the Aurora cluster }
  DatabaseSecret: { Type: String, Description: The ARN of the database user's secret }
  SigningKey: { Type: String, Description: The ARN of the signing key's secret }

Globals:
  Function: { Runtime: nodejs24.x, MemorySize: 1024, Timeout: 10 }
  Api:
    Auth:
      DefaultAuthorizer: Rolegate
      Authorizers:
        Rolegate:
          FunctionArn: !GetAtt Authorizer.Arn
          FunctionPayloadType: REQUEST
          Identity: { ReauthorizeEvery: 0 }

Resources:
  DatabaseAccess:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - { Effect: Allow, Action: "secretsmanager:GetSecretValue", Resource: [!Ref DatabaseSecret, !Ref SigningKey] }
          - { Effect: Allow, Action: ["rds-data:ExecuteStatement", "rds-data:*Transaction"], Resource: !Ref Cluster }

  Authorizer:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: node_modules/rolegate/build
      Handler: authorizer-preloaded.handler
      Policies: [!Ref DatabaseAccess]
      Environment:
        Variables:
          DATABASE_URL: !Sub "data-api:rolegate?cluster=${Cluster}&secret=${DatabaseSecret}"
          JWT_SECRET_ARN: !Ref SigningKey

  Login:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: node_modules/rolegate/build
      Handler: login.handler
      Policies: [!Ref DatabaseAccess]
      Environment:
        Variables:
          DATABASE_URL: !Sub "data-api:rolegate?cluster=${Cluster}&secret=${DatabaseSecret}"
          JWT_SECRET_ARN: !Ref SigningKey
      Events:
        Login: { Type: Api, Properties: { Method: post, Path: /login, Auth: { Authorizer: NONE } } }

  Reports:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: src
      Handler: reports.handler
      Events:
        Get: { Type: Api, Properties: { Method: get, Path: "/reports/{id}" } }
