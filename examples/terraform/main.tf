# An HTTP API with two routes of its own. rolegate.tf has the rest.

terraform {
  required_providers {
    aws = {
      source  = "registry.terraform.io/hashicorp/aws"
      version = "~> 6.0"
    }
  }
}

variable "database_stack" {
  description = "The stack that `npx rolegate setup` has made"
  default     = "shop-gate"
}

variable "back_end" {
  description = "Where the API's own routes lead"
  default     = "https://reports.example.com"
}

resource "aws_apigatewayv2_api" "reports" {
  name          = "reports"
  protocol_type = "HTTP"
}

resource "aws_apigatewayv2_stage" "default" {
  api_id      = aws_apigatewayv2_api.reports.id
  name        = "$default"
  auto_deploy = true
}

resource "aws_apigatewayv2_integration" "reports" {
  api_id             = aws_apigatewayv2_api.reports.id
  integration_type   = "HTTP_PROXY"
  integration_method = "ANY"
  integration_uri    = var.back_end
  request_parameters = { "overwrite:path" = "$request.path" }
}

# Each route needs both of the last two lines. With only authorizer_id, the route is open.
resource "aws_apigatewayv2_route" "reports" {
  for_each           = toset(["GET /health", "GET /reports/{id}"])
  api_id             = aws_apigatewayv2_api.reports.id
  route_key          = each.key
  target             = "integrations/${aws_apigatewayv2_integration.reports.id}"
  authorization_type = "CUSTOM"
  authorizer_id      = aws_apigatewayv2_authorizer.rolegate.id
}

output "url" {
  value = aws_apigatewayv2_api.reports.api_endpoint
}
