import type { VNode } from 'preact';

const MODIFIER = /Mac|iPad/.test(navigator.userAgent) ? '⌘' : 'Ctrl+';

export const isShortcut = (event: KeyboardEvent, key: string): boolean =>
  (event.ctrlKey || event.metaKey) && !event.altKey && event.key?.toLowerCase() === key;

/** For the eye. A screen reader has the button's `aria-keyshortcuts`. */
export const Shortcut = ({ name }: { name: string }): VNode => (
  <span class="shortcut" aria-hidden="true">
    {MODIFIER + name}
  </span>
);
