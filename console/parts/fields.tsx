import type { InputHTMLAttributes, VNode } from 'preact';
import { useId, useState } from 'preact/hooks';
import type { User } from '../../lib/manage/accounts/users';
import type { Page } from '../../lib/store/db/paging';
import { call } from '../api';
import { useLoad } from '../hooks';

export function Field({
  label,
  hint,
  ...input
}: { label: string; hint?: string } & InputHTMLAttributes<HTMLInputElement>): VNode {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        id={id}
        aria-describedby={hint && `${id}-hint`}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        {...input}
      />
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

export function Select(props: {
  label: string;
  name: string;
  options: readonly string[];
  chosen?: string;
  /** What to call no choice, if that is allowed. */
  none?: string;
  onChange?(chosen: string): void;
}): VNode {
  const { label, name, options, chosen, none, onChange } = props;
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select id={id} name={name} required={!none} onChange={(event) => onChange?.(event.currentTarget.value)}>
        {(none || !chosen) && <option value="">{none ?? 'Choose one'}</option>}
        {options.map((option) => (
          <option key={option} value={option} selected={option === chosen}>
            {option}
          </option>
        ))}
      </select>
    </div>
  );
}

/** It completes usernames as they are typed. */
export function UserField(input: {
  label: string;
  name: string;
  defaultValue?: string;
  hint?: string;
  placeholder?: string;
}): VNode {
  const id = useId();
  const [q, setQ] = useState('');
  const found = useLoad(() => call<Page<User>>('GET /manage/users', { query: { q, limit: 10 } }), q);
  return (
    <>
      <Field {...input} list={id} maxLength={200} onInput={(event) => setQ(event.currentTarget.value)} />
      <datalist id={id}>
        {found.value?.items.map(({ username }) => (
          <option key={username} value={username} />
        ))}
      </datalist>
    </>
  );
}

const MIN_PASSWORD_LENGTH = 8;

/** The browser's own `minLength` would count an emoji as two. */
export function newPasswordIn(fields: FormData): string {
  const password = textIn(fields, 'password');
  if ([...password].length < MIN_PASSWORD_LENGTH)
    throw new Error(`A new password needs at least ${MIN_PASSWORD_LENGTH} characters.`);
  return password;
}

/** Whatever is chosen is offered too, so that saving a form drops nothing unseen. */
export function Choices(props: {
  label: string;
  name: string;
  all: readonly string[];
  chosen?: readonly string[];
  hint?: string;
}): VNode {
  const { label, name, all, chosen = [], hint } = props;
  const values = [...new Set([...all, ...chosen])];
  return (
    <fieldset class="field">
      <legend>{label}</legend>
      <div class="choices">
        {values.map((value) => (
          <label key={value}>
            <input type="checkbox" name={name} value={value} defaultChecked={chosen.includes(value)} />
            {value}
          </label>
        ))}
      </div>
      <small>{hint}</small>
    </fieldset>
  );
}

/** A form's `onSubmit`, which keeps the page and passes the fields to `use`. */
export function submitting(use: (fields: FormData) => unknown): (event: Event) => void {
  return (event) => {
    event.preventDefault();
    use(new FormData(event.currentTarget as HTMLFormElement));
  };
}

export const textIn = (fields: FormData, name: string): string => String(fields.get(name) ?? '');
export const listIn = (fields: FormData, name: string): string[] => fields.getAll(name).map(String);

/** Undefined if it is as it was, so that an edit touches nothing that someone else may have changed. */
export function ifChanged<T>(value: T, old: T): T | undefined {
  const text = (item: T): string => JSON.stringify(Array.isArray(item) ? item.toSorted() : item);
  return text(value) === text(old) ? undefined : value;
}
