openapi: 3.0.1
paths:
  /pets: { get: { security: [{ gate: [] }] }, delete: {} }
components:
  securitySchemes:
    gate:
      {
        type: apiKey,
        name: Authorization,
        in: header,
        x-amazon-apigateway-authorizer: { type: token, authorizerResultTtlInSeconds: 300 },
      }
