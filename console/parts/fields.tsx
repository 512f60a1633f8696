import type { InputHTMLAttributes, VNode } from 'preact';
import { useId } from 'preact/hooks';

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

/** Whatever is chosen is offered too, so that saving a form drops nothing unseen. */
export function Choices(props: {
  label: string;
  name: string;
  all: readonly string[];
  chosen?: readonly string[];
  hint?: string;
  titleOf?(value: string): string;
}): VNode {
  const { label, name, all, chosen = [], hint, titleOf = String } = props;
  const values = [...new Set([...all, ...chosen])];
  return (
    <fieldset class="field">
      <legend>{label}</legend>
      <div class="choices">
        {values.map((value) => (
          <label key={value}>
            <input type="checkbox" name={name} value={value} defaultChecked={chosen.includes(value)} />
            {titleOf(value)}
          </label>
        ))}
      </div>
      <small>{values.length === 0 ? 'There are none to choose from yet.' : hint}</small>
    </fieldset>
  );
}

/** A form's `onSubmit`, which keeps the page and hands on the fields. */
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
