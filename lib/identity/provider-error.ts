/** The outside provider cannot be asked. It is apart from the provider's code, which is loaded only if there is one. */
export class ProviderError extends Error {}
