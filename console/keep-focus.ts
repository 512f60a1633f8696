// A browser drops the keyboard's focus to the top of the page when the focused element is removed or moved, as happens
// when a row is deleted or a dialog closes. This puts the focus back near where it was.

const CONTROLS = 'button:not(:disabled), a[href]';
const controlsIn = (area: Element | null | undefined): HTMLElement[] => [
  ...(area?.querySelectorAll<HTMLElement>(CONTROLS) ?? []),
];

/** Where the focus may go, nearest first: the element, its like in the rows around it, and whatever surrounds it. */
function placesNear(element: HTMLElement): () => (HTMLElement | undefined)[] {
  const row = element.closest('tr, li');
  const column = controlsIn(row).indexOf(element);
  const beside = [row?.nextElementSibling, row?.previousElementSibling].map((other) => controlsIn(other).at(column));
  const areas: Element[] = [];
  for (let area = element.parentElement; area; area = area.parentElement) areas.push(area);
  return () => [
    element,
    ...beside,
    ...areas.filter(({ isConnected }) => isConnected).map((area) => controlsIn(area)[0]),
  ];
}

export function keepFocus(root: HTMLElement): void {
  let places: ReturnType<typeof placesNear> | undefined;
  function remember({ target }: Event): void {
    // A dialog gives the focus back to what opened it. A click on plain text gives the focus up on purpose.
    if ((target as Element).closest('dialog')) return;
    const focused = document.activeElement as HTMLElement;
    places = root.contains(focused) ? placesNear(focused) : undefined;
  }
  for (const name of ['focusin', 'click']) addEventListener(name, remember, { capture: true });
  new MutationObserver(() => {
    if (document.activeElement === document.body)
      places?.()
        .find((place) => place?.isConnected)
        ?.focus({ preventScroll: true });
  }).observe(root, { childList: true, subtree: true });
}
