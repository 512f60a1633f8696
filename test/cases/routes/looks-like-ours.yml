service: s
provider: { name: aws }
functions:
  a:
    {
      handler: src/userManagement.handler,
      events: [{ http: "DELETE /users/me" }, { http: "ANY /shop/manage/{proxy+}" }],
    }
