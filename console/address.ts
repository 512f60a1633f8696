import { useEffect, useState } from 'preact/hooks';

/** The view, its search and filters, and the open item are all in the address, so that a link can be shared. */
export type Params = Readonly<Record<string, string | undefined>>;
type Given = Readonly<Record<string, string | number | undefined>>;

function read(): { view: string; params: Params } {
  const [view = '', ...query] = location.hash.slice(1).split('?');
  return { view, params: Object.fromEntries(new URLSearchParams(query.join('?'))) };
}

export function linkTo(view: string, params: Given = {}): string {
  const given = Object.entries(params).filter(([, value]) => value !== undefined && value !== '');
  return `#${view}${given.length > 0 ? `?${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}` : ''}`;
}

/** Changes some parameters in place, so that the Back button still leads to the view before. */
export function setParams(change: Given): void {
  const { view, params } = read();
  history.replaceState(null, '', linkTo(view || 'access', { ...params, ...change }));
  dispatchEvent(new Event('addresschange'));
}

// An open dialog can refuse a link or the Back button. This listener is the first, so no view has changed yet.
addEventListener('hashchange', (event) => {
  if (dispatchEvent(new Event('beforeaddresschange', { cancelable: true }))) return;
  event.stopImmediatePropagation();
  history.pushState(null, '', event.oldURL);
});

export function useAddress(): ReturnType<typeof read> {
  const [, setSeen] = useState(location.hash);
  useEffect(() => {
    const update = (): void => setSeen(location.hash);
    for (const name of ['hashchange', 'addresschange']) addEventListener(name, update);
    update();
    return () => {
      for (const name of ['hashchange', 'addresschange']) removeEventListener(name, update);
    };
  }, []);
  return read();
}
