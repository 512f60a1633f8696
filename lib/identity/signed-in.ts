import { Refusal } from '../refusal';
import { inheritanceOf } from '../rules/roles';
import type { Services } from '../services';
import { readRoles } from '../store/read-policy';
import { readSession } from '../store/sessions';
import { type SignedInCaller, toCaller } from './callers';

/** For the routes that check the token themselves. It never answers from memory, and never looks at a rule. */
export async function requireSignedIn(
  { db, tokens, now }: Services,
  unverified: string | undefined,
): Promise<SignedInCaller> {
  const token = tokens.verify(unverified, now());
  const account = token && (await readSession(db, token)).account;
  if (token && account) {
    const { roles, namesOf } = await readRoles(db);
    const caller = toCaller(token, account, { inherit: inheritanceOf(roles), namesOf });
    if (caller) return caller;
  }
  throw new Refusal('unauthenticated', 'This needs a valid token in the header "Authorization: Bearer …"');
}
