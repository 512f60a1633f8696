// A browser attaches a cookie to a request by itself, whichever site the request comes from.

export interface CsrfFields {
  /** The request's method, and any method override. */
  methods: readonly string[];
  /** The header Sec-Fetch-Site. */
  fetchSite: string | undefined;
  origin: string | undefined;
  host: string | undefined;
}

/** CSRF check: true for an unsafe method from another origin that is not in CORS_ORIGINS. `*` trusts no origin. */
export function failsCsrfCheck({ methods, fetchSite, origin, host }: CsrfFields, trusted: readonly string[]): boolean {
  if (methods.every((method) => /^(GET|HEAD|OPTIONS)$/i.test(method))) return false;
  if (origin !== undefined && origin !== '*' && trusted.includes(origin)) return false;
  // Sec-Fetch-Site is checked before Origin, which is "null" if a page sends no referrer. `same-site` may be another port.
  if (fetchSite !== undefined) return fetchSite !== 'same-origin' && fetchSite !== 'none';
  return origin !== undefined && !(URL.canParse(origin) && new URL(origin).host === host);
}
