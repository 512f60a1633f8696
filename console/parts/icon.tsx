import type { VNode } from 'preact';

const PATHS = {
  check: 'M5 12.5l4.5 4.5L19 7.5',
  inherited: 'M7 5v7a3 3 0 0 0 3 3h8m-4-4 4 4-4 4',
  up: 'M12 19V5m-6 6 6-6 6 6',
  down: 'M12 5v14m-6-6 6 6 6-6',
  move: 'M12 3v18M8 7l4-4 4 4M8 17l4 4 4-4',
  edit: 'M4 20h4L19 9l-4-4L4 16zM13 7l4 4',
  remove: 'M5 7h14M10 7V4h4v3M7 7l1 13h8l1-13',
  warning: 'M12 4 3 20h18zM12 10v4m0 3v.01',
  gate: 'M4 21V11a8 8 0 0 1 16 0v10h-5v-9a3 3 0 0 0-6 0v9z',
};

export function Icon({ name }: { name: keyof typeof PATHS }): VNode {
  return (
    <svg class={`icon ${name}`} viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

/** The first click of a double click may have put another row's button, or another step's, under the pointer. */
export const isSecondClick = ({ detail }: MouseEvent): boolean => detail > 1;

export function IconButton(props: {
  name: keyof typeof PATHS;
  label: string;
  inactive?: boolean;
  onClick(): void;
}): VNode {
  const { name, label, inactive, onClick } = props;
  // Not `disabled`, which would drop the keyboard's focus when a rule reaches the top.
  return (
    <button
      type="button"
      class="quiet square"
      aria-label={label}
      title={label}
      aria-disabled={inactive}
      onClick={(event) => inactive || isSecondClick(event) || onClick()}
    >
      <Icon name={name} />
    </button>
  );
}

export function Brand(): VNode {
  return (
    <span class="brand">
      <Icon name="gate" />
      rolegate
    </span>
  );
}
