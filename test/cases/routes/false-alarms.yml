service: s
provider: { name: aws }
functions:
  a: { handler: a.h, events: [{ http: { method: get, path: /pets, authorizer: aws_iam } }] }
  b:
    {
      handler: a.h,
      events:
        [
          {
            http: { method: post, path: /pets, authorizer: { name: authorizer, type: REQUEST, resultTtlInSeconds: 0 } },
          },
        ],
    }
