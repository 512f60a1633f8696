# Mistakes that lint has to find. `update` makes ../faults.plan.json and ../faults.state.json from this.

terraform {
  required_providers {
    aws = { source = "registry.terraform.io/hashicorp/aws" }
  }
}

resource "aws_iam_role" "gate" {
  assume_role_policy = jsonencode({
    Version   = "2012-10-17"
    Statement = [{ Effect = "Allow", Principal = { Service = "lambda.amazonaws.com" }, Action = "sts:AssumeRole" }]
  })
}

resource "aws_lambda_function" "gate" {
  function_name = "gate"
  role          = aws_iam_role.gate.arn
  filename      = "rolegate.zip"
  runtime       = "nodejs24.x"
  handler       = "build/authorizer-preloaded.handler"
  environment {
    variables = { JWT_SECRET_ARN = "arn:aws:secretsmanager:us-east-1:123456789012:secret:key-AbCdEf" }
  }
}

resource "aws_lambda_function_url" "gate" {
  function_name      = aws_lambda_function.gate.function_name
  authorization_type = "NONE"
}

resource "aws_api_gateway_rest_api" "shop" {
  name = "shop"
}

resource "aws_api_gateway_authorizer" "defaults" {
  name           = "defaults"
  rest_api_id    = aws_api_gateway_rest_api.shop.id
  authorizer_uri = aws_lambda_function.gate.invoke_arn
}

resource "aws_api_gateway_authorizer" "right" {
  name                             = "right"
  rest_api_id                      = aws_api_gateway_rest_api.shop.id
  authorizer_uri                   = aws_lambda_function.gate.invoke_arn
  type                             = "REQUEST"
  identity_source                  = ""
  authorizer_result_ttl_in_seconds = 0
}

module "admin" {
  source        = "./route"
  api_id        = aws_api_gateway_rest_api.shop.id
  parent_id     = aws_api_gateway_rest_api.shop.root_resource_id
  part          = "admin"
  authorizer_id = aws_api_gateway_authorizer.right.id
}

module "cached" {
  source        = "./route"
  api_id        = aws_api_gateway_rest_api.shop.id
  parent_id     = module.admin.resource_id
  part          = "cached"
  authorizer_id = aws_api_gateway_authorizer.defaults.id
}

module "many" {
  for_each      = toset(["a.b"])
  source        = "./route"
  api_id        = aws_api_gateway_rest_api.shop.id
  parent_id     = module.admin.resource_id
  part          = each.key
  authorizer_id = { "a.b" = aws_api_gateway_authorizer.right.id, other = aws_api_gateway_authorizer.defaults.id }[each.key]
}

resource "aws_api_gateway_resource" "looped" {
  for_each    = toset(["one"])
  rest_api_id = aws_api_gateway_rest_api.shop.id
  parent_id   = module.admin.resource_id
  path_part   = each.key
}

resource "aws_api_gateway_method" "looped" {
  for_each      = toset(["one"])
  rest_api_id   = aws_api_gateway_rest_api.shop.id
  resource_id   = aws_api_gateway_resource.looped[each.key].id
  http_method   = "GET"
  authorization = "CUSTOM"
  authorizer_id = aws_api_gateway_authorizer.right.id
}

resource "aws_api_gateway_method" "root" {
  rest_api_id   = aws_api_gateway_rest_api.shop.id
  resource_id   = aws_api_gateway_rest_api.shop.root_resource_id
  http_method   = "GET"
  authorization = "NONE"
}

resource "aws_apigatewayv2_api" "shop" {
  name          = "shop"
  protocol_type = "HTTP"
}

resource "aws_apigatewayv2_authorizer" "with_source" {
  api_id                            = aws_apigatewayv2_api.shop.id
  name                              = "with-source"
  authorizer_type                   = "REQUEST"
  authorizer_uri                    = aws_lambda_function.gate.invoke_arn
  authorizer_payload_format_version = "2.0"
  identity_sources                  = ["$request.header.Authorization"]
}

resource "aws_apigatewayv2_route" "with_source" {
  api_id             = aws_apigatewayv2_api.shop.id
  route_key          = "GET /admin/http"
  authorization_type = "CUSTOM"
  authorizer_id      = aws_apigatewayv2_authorizer.with_source.id
}

resource "aws_apigatewayv2_route" "without_type" {
  api_id        = aws_apigatewayv2_api.shop.id
  route_key     = "$default"
  authorizer_id = aws_apigatewayv2_authorizer.with_source.id
}

resource "aws_apigatewayv2_route" "without_authorizer" {
  api_id             = aws_apigatewayv2_api.shop.id
  route_key          = "POST /admin/misspelt"
  authorization_type = "CUSTOM"
}
