import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { inPickerOrder, roleTitle } from '../role-columns';

const MOST_OFFERED = 40;
/** With more, a chosen one may be below the fold. */
const FEW = 10;

interface Props {
  label: string;
  /** Of the form's field. */
  name: string;
  all: readonly string[];
  /** At first. */
  chosen?: readonly string[];
  most?: number;
  hint?: string;
  onChange?(chosen: readonly string[]): void;
}

/** Whatever is chosen shows whatever the search is, so that saving a form drops nothing unseen. */
export function RolePicker({ label, name, all, chosen: first = [], most, hint, onChange }: Props): VNode {
  const [chosen, setChosen] = useState(first);
  const [search, setSearch] = useState('');
  const roles = inPickerOrder([...new Set([...all, ...first])]);
  const found = roles.filter((role) =>
    `${role} ${roleTitle(role)}`.toLowerCase().includes(search.trim().toLowerCase()),
  );
  const shown = new Set([...found.slice(0, MOST_OFFERED), ...chosen]);
  const hidden = found.filter((role) => !shown.has(role)).length;
  const isOff = (role: string): boolean => chosen.length === most && !chosen.includes(role);

  function toggle(role: string): void {
    const next = chosen.includes(role) ? chosen.filter((other) => other !== role) : [...chosen, role];
    setChosen(next);
    onChange?.(next);
  }

  /** Enter takes the one role that is found, and does not send the form. */
  function pickByKey(event: KeyboardEvent): void {
    if (event.key !== 'Enter' || event.isComposing || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const [only, other] = found;
    if (only === undefined || other !== undefined || isOff(only)) return;
    toggle(only);
    setSearch('');
  }

  return (
    <fieldset class="field">
      <legend>{label}</legend>
      <input
        type="search"
        aria-label="Find a role"
        placeholder="Find a role"
        value={search}
        onInput={(event) => setSearch(event.currentTarget.value)}
        onKeyDown={pickByKey}
      />
      {roles.length > FEW && <small>Chosen: {inPickerOrder(chosen).map(roleTitle).join(', ') || 'none'}</small>}
      <div class="choices">
        {roles
          .filter((role) => shown.has(role))
          .map((role) => (
            <label key={role}>
              <input
                type="checkbox"
                name={name}
                value={role}
                checked={chosen.includes(role)}
                disabled={isOff(role)}
                onChange={() => toggle(role)}
              />
              {roleTitle(role)}
            </label>
          ))}
      </div>
      <small>
        {found.length === 0 && (roles.length === 0 ? 'There are no roles to choose from yet. ' : 'No role matches. ')}
        {hidden > 0 && `Search to find ${hidden.toLocaleString('en')} more. `}
        {hint}
      </small>
    </fieldset>
  );
}
