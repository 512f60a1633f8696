# The database and the signing key of rolegate. `npx rolegate setup STACK` deploys this file and then prepares the database.
# You can also deploy a copy by other means: keep the Description and the Outputs, and run `setup` on that stack afterwards.
AWSTemplateFormatVersion: "2010-09-09"
Description: rolegate database. Aurora Serverless v2 with the Data API, its network and its secrets.

Parameters:
  EngineVersion:
    Type: String
    Default: 8.0.mysql_aurora.3.10.3
    Description: A version of Aurora MySQL that has the Data API, which is 3.07 or later
  MinCapacity:
    Type: Number
    Default: 0.5
    MinValue: 0
    Description: In ACUs. At 0 an idle cluster pauses, and requests fail for the 15 to 30 s that it takes to resume.
  MaxCapacity:
    Type: Number
    Default: 4
    MinValue: 1
    Description: In ACUs
  Readers:
    Type: Number
    Default: 0
    AllowedValues: [0, 1, 2]
    Description: Instances that take over within about a minute if the writer fails. Each costs as much as the writer.
  BackupDays:
    Type: Number
    Default: 7
    MinValue: 1
    MaxValue: 35
    Description: How far back a restore to a point in time can go

Conditions:
  HasReader: { "Fn::Not": [{ "Fn::Equals": [{ Ref: Readers }, "0"] }] }
  HasSecondReader: { "Fn::Equals": [{ Ref: Readers }, "2"] }

Resources:
  # Aurora needs subnets in two zones. The functions stay outside this VPC and call the Data API over HTTPS,
  # so the VPC has no gateway and no ingress rule.
  Vpc:
    Type: AWS::EC2::VPC
    Properties: { CidrBlock: 10.213.0.0/24, EnableDnsSupport: true, EnableDnsHostnames: true }
  SubnetA:
    Type: AWS::EC2::Subnet
    Properties:
      VpcId: { Ref: Vpc }
      CidrBlock: 10.213.0.0/26
      AvailabilityZone: { "Fn::Select": [0, { "Fn::GetAZs": "" }] }
  SubnetB:
    Type: AWS::EC2::Subnet
    Properties:
      VpcId: { Ref: Vpc }
      CidrBlock: 10.213.0.64/26
      AvailabilityZone: { "Fn::Select": [1, { "Fn::GetAZs": "" }] }
  SubnetGroup:
    Type: AWS::RDS::DBSubnetGroup
    Properties:
      DBSubnetGroupDescription: rolegate
      SubnetIds: [{ Ref: SubnetA }, { Ref: SubnetB }]

  # CloudFormation replaces the cluster with an EMPTY one if you change its logical id, DatabaseName, MasterUsername,
  # StorageEncrypted or DBSubnetGroupName, or add an identifier, a KMS key, zones, an engine mode or a snapshot.
  Cluster:
    Type: AWS::RDS::DBCluster
    # Both leave a snapshot of the data. DeletionProtection is off, since it could block the rollback of a failed creation.
    DeletionPolicy: Snapshot
    UpdateReplacePolicy: Snapshot
    Properties:
      Engine: aurora-mysql
      EngineVersion: { Ref: EngineVersion }
      DatabaseName: rolegate
      MasterUsername: rolegate_owner
      ManageMasterUserPassword: true
      StorageEncrypted: true
      BackupRetentionPeriod: { Ref: BackupDays }
      DeleteAutomatedBackups: false
      # An automatic upgrade would leave the version with long-term support.
      AutoMinorVersionUpgrade: false
      EnableHttpEndpoint: true
      DBSubnetGroupName: { Ref: SubnetGroup }
      ServerlessV2ScalingConfiguration: { MinCapacity: { Ref: MinCapacity }, MaxCapacity: { Ref: MaxCapacity } }
  Writer:
    Type: AWS::RDS::DBInstance
    Properties:
      DBClusterIdentifier: { Ref: Cluster }
      Engine: aurora-mysql
      DBInstanceClass: db.serverless
      PubliclyAccessible: false
      AutoMinorVersionUpgrade: false
  # Aurora chooses a reader's zone. In tier 1, a reader scales with the writer, and so can take its load.
  Reader:
    Type: AWS::RDS::DBInstance
    Condition: HasReader
    DependsOn: Writer
    Properties:
      DBClusterIdentifier: { Ref: Cluster }
      Engine: aurora-mysql
      DBInstanceClass: db.serverless
      PubliclyAccessible: false
      AutoMinorVersionUpgrade: false
      PromotionTier: 1
  SecondReader:
    Type: AWS::RDS::DBInstance
    Condition: HasSecondReader
    DependsOn: Writer
    Properties:
      DBClusterIdentifier: { Ref: Cluster }
      Engine: aurora-mysql
      DBInstanceClass: db.serverless
      PubliclyAccessible: false
      AutoMinorVersionUpgrade: false
      PromotionTier: 1

  # Any change to a GenerateSecretString makes a new value, which neither MySQL nor a warm function would learn of.
  # RDS rotates the owner's password, so the functions have a database user of their own, which `setup` creates.
  DatabaseSecret:
    Type: AWS::SecretsManager::Secret
    Properties:
      Description: The database user of rolegate's functions
      GenerateSecretString:
        SecretStringTemplate: '{"username":"rolegate_functions"}'
        GenerateStringKey: password
        PasswordLength: 32
        ExcludePunctuation: true
  JwtSecret:
    Type: AWS::SecretsManager::Secret
    Properties:
      Description: The key that signs rolegate's tokens
      GenerateSecretString: { PasswordLength: 64, ExcludePunctuation: true }

Outputs:
  DatabaseUrl:
    Description: DATABASE_URL for the functions
    Value: { "Fn::Sub": "data-api:rolegate?cluster=${Cluster.DBClusterArn}&secret=${DatabaseSecret}" }
    Export: { Name: { "Fn::Sub": "${AWS::StackName}-DatabaseUrl" } }
  OwnerDatabaseUrl:
    Description: DATABASE_URL for setup and migrate only
    Value:
      { "Fn::Sub": "data-api:rolegate?cluster=${Cluster.DBClusterArn}&secret=${Cluster.MasterUserSecret.SecretArn}" }
    Export: { Name: { "Fn::Sub": "${AWS::StackName}-OwnerDatabaseUrl" } }
  ClusterArn:
    Description: For the functions' roles
    Value: { "Fn::GetAtt": [Cluster, DBClusterArn] }
    Export: { Name: { "Fn::Sub": "${AWS::StackName}-ClusterArn" } }
  DatabaseSecretArn:
    Description: For the functions' roles
    Value: { Ref: DatabaseSecret }
    Export: { Name: { "Fn::Sub": "${AWS::StackName}-DatabaseSecretArn" } }
  JwtSecretArn:
    Description: JWT_SECRET_ARN for the functions
    Value: { Ref: JwtSecret }
    Export: { Name: { "Fn::Sub": "${AWS::StackName}-JwtSecretArn" } }
