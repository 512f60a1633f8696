/** Every way in which a request or a command can be refused, with its HTTP status. The codes are stable. */
export const HTTP_STATUSES = {
  'invalid-input': 400,
  'invalid-credentials': 401,
  unauthenticated: 401,
  forbidden: 403,
  'not-found': 404,
  'method-not-allowed': 405,
  'already-exists': 409,
  'already-saved': 409,
  'outdated-revision': 409,
  'last-administrator': 409,
  'last-password-administrator': 409,
  'role-in-use': 409,
  'needs-attention': 409,
  'guarantee-broken': 409,
  'answer-too-large': 413,
  'body-too-large': 413,
  'unsupported-media-type': 415,
  'too-many-attempts': 429,
} as const;

export type ClientErrorCode = keyof typeof HTTP_STATUSES;

/** Where in a document the fault is, such as `['rules', 3, 'pattern']`. */
export type Location = readonly PropertyKey[];

/** Input that cannot be acted on. The message is written for whoever sent it. */
export class ClientError extends Error {
  constructor(
    readonly code: ClientErrorCode,
    message: string,
    readonly details: {
      at?: Location;
      headers?: Record<string, string>;
      /** Goes into the answer beside the message. */
      facts?: object;
      /** Only the CLI adds this to the message: advice that names its flags, or the database's own words. */
      forCli?: string | undefined;
    } = {},
  ) {
    super(message);
  }
}

export const cliMessageOf = ({ message, details }: ClientError): string =>
  details.forCli ? `${message} ${details.forCli}` : message;
