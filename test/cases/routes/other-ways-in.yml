service: s
provider: { name: aws }
functions:
  a: { handler: a.h, url: true }
  b: { handler: b.h, events: [{ alb: { listenerArn: x, priority: 1, conditions: { path: /admin } } }] }
  c: { handler: c.h, events: [{ websocket: $connect }] }
stepFunctions:
  stateMachines:
    pay: { events: [{ http: { method: post, path: admin/pay } }] }
