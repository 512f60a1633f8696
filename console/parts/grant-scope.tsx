import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { GrantScope } from '../../lib/manage/input-schemas';
import { Field, textIn } from './fields';

/** The fields that narrow a grant. A revocation has only the tenant. */
export function ScopeFields({ tenant, withEnd }: { tenant?: string | undefined; withEnd: boolean }): VNode {
  return (
    <>
      <Field
        label="Tenant"
        name="tenant"
        maxLength={128}
        defaultValue={tenant}
        hint="As the path spells it. Leave this empty for a role that counts everywhere."
      />
      {withEnd && (
        <Field
          label="Hours until it ends"
          name="hours"
          type="number"
          min={0.01}
          max={876_000}
          step="any"
          hint="Leave this empty for a grant with no end."
        />
      )}
    </>
  );
}

/** Returns the function that reads those fields. Hours count from when the form opened, so a retry sends the same end. */
export function useScope(): (fields: FormData) => GrantScope {
  const [openedAt] = useState(Date.now);
  return (fields) => {
    const hours = Number(textIn(fields, 'hours'));
    const expiresAt = hours ? new Date(openedAt + hours * 3_600_000).toISOString() : null;
    return { tenant: textIn(fields, 'tenant').trim() || null, expiresAt };
  };
}
