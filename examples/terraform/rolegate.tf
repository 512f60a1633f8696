# rolegate's functions, its authorizer and its own routes. `npm run zip` makes rolegate.zip.

data "aws_cloudformation_stack" "database" {
  name = var.database_stack

  # The first plan then makes no call to CloudFormation. The stack is read when that plan is applied.
  depends_on = [aws_apigatewayv2_api.reports]
}

locals {
  database = data.aws_cloudformation_stack.database.outputs
  functions = {
    authorizer = { handler = "authorizer-preloaded", seconds = 10, megabytes = 1024, uses_database = true }
    login      = { handler = "login", seconds = 29, megabytes = 1024, uses_database = true }
    manage     = { handler = "manage", seconds = 29, megabytes = 2048, uses_database = true }
    console    = { handler = "console", seconds = 6, megabytes = 256, uses_database = false }
  }
}

resource "aws_cloudwatch_log_group" "rolegate" {
  for_each          = local.functions
  name              = "/aws/lambda/reports-rolegate-${each.key}"
  retention_in_days = 731
}

resource "aws_iam_role" "rolegate" {
  for_each = local.functions
  name     = "reports-rolegate-${each.key}"
  assume_role_policy = jsonencode({
    Version   = "2012-10-17"
    Statement = [{ Effect = "Allow", Principal = { Service = "lambda.amazonaws.com" }, Action = "sts:AssumeRole" }]
  })
}

resource "aws_iam_role_policy" "logs" {
  for_each = local.functions
  role     = aws_iam_role.rolegate[each.key].name
  policy = jsonencode({
    Version = "2012-10-17"
    Statement = [{
      Effect   = "Allow"
      Action   = ["logs:CreateLogStream", "logs:PutLogEvents"]
      Resource = "${aws_cloudwatch_log_group.rolegate[each.key].arn}:*"
    }]
  })
}

resource "aws_iam_role_policy" "database" {
  for_each = { for name, function in local.functions : name => function if function.uses_database }
  role     = aws_iam_role.rolegate[each.key].name
  policy = jsonencode({
    Version = "2012-10-17"
    Statement = [
      {
        Effect   = "Allow"
        Action   = "secretsmanager:GetSecretValue"
        Resource = [local.database.DatabaseSecretArn, local.database.JwtSecretArn]
      },
      {
        Effect   = "Allow"
        Action   = formatlist("rds-data:%s", ["ExecuteStatement", "BeginTransaction", "CommitTransaction", "RollbackTransaction"])
        Resource = local.database.ClusterArn
      },
    ]
  })
}

resource "aws_lambda_function" "rolegate" {
  for_each         = local.functions
  function_name    = "reports-rolegate-${each.key}"
  role             = aws_iam_role.rolegate[each.key].arn
  filename         = "rolegate.zip"
  source_code_hash = filebase64sha256("rolegate.zip")
  runtime          = "nodejs24.x"
  handler          = "build/${each.value.handler}.handler"
  timeout          = each.value.seconds
  memory_size      = each.value.megabytes
  depends_on       = [aws_iam_role_policy.logs, aws_iam_role_policy.database]

  dynamic "environment" {
    for_each = each.value.uses_database ? [true] : []
    content {
      variables = { DATABASE_URL = local.database.DatabaseUrl, JWT_SECRET_ARN = local.database.JwtSecretArn }
    }
  }
}

resource "aws_lambda_permission" "rolegate" {
  for_each      = local.functions
  action        = "lambda:InvokeFunction"
  principal     = "apigateway.amazonaws.com"
  function_name = aws_lambda_function.rolegate[each.key].function_name
  source_arn    = "${aws_apigatewayv2_api.reports.execution_arn}/*"
}

# No cache and no identity source, so that each request reaches the authorizer.
resource "aws_apigatewayv2_authorizer" "rolegate" {
  api_id                            = aws_apigatewayv2_api.reports.id
  name                              = "rolegate"
  authorizer_type                   = "REQUEST"
  authorizer_uri                    = aws_lambda_function.rolegate["authorizer"].invoke_arn
  authorizer_payload_format_version = "2.0"
  authorizer_result_ttl_in_seconds  = 0
}

# rolegate's own routes check their callers themselves, and need no authorizer.
resource "aws_apigatewayv2_integration" "login" {
  api_id                 = aws_apigatewayv2_api.reports.id
  integration_type       = "AWS_PROXY"
  integration_uri        = aws_lambda_function.rolegate["login"].invoke_arn
  payload_format_version = "2.0"
}

resource "aws_apigatewayv2_route" "login" {
  for_each  = toset(["POST /login", "POST /logout", "GET /me", "POST /me/password", "POST /me/check"])
  api_id    = aws_apigatewayv2_api.reports.id
  route_key = each.key
  target    = "integrations/${aws_apigatewayv2_integration.login.id}"
}

resource "aws_apigatewayv2_integration" "manage" {
  api_id                 = aws_apigatewayv2_api.reports.id
  integration_type       = "AWS_PROXY"
  integration_uri        = aws_lambda_function.rolegate["manage"].invoke_arn
  payload_format_version = "2.0"
}

resource "aws_apigatewayv2_route" "manage" {
  api_id    = aws_apigatewayv2_api.reports.id
  route_key = "ANY /manage/{proxy+}"
  target    = "integrations/${aws_apigatewayv2_integration.manage.id}"
}

resource "aws_apigatewayv2_integration" "console" {
  api_id                 = aws_apigatewayv2_api.reports.id
  integration_type       = "AWS_PROXY"
  integration_uri        = aws_lambda_function.rolegate["console"].invoke_arn
  payload_format_version = "2.0"
}

resource "aws_apigatewayv2_route" "console" {
  api_id    = aws_apigatewayv2_api.reports.id
  route_key = "GET /console"
  target    = "integrations/${aws_apigatewayv2_integration.console.id}"
}
