// Lambda and NAT gateways drop idle connections without a word. A read can be repeated, so it is its own ping: on a
// connection that has rested it gets a short time to answer, and is then sent again on a new one.

export const IDLE_MS = 1000;
export const SHORT_WAIT_MS = 500;
