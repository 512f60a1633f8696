import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';

export interface Loaded<T> {
  /** The last answer, which stays while the next is on its way. */
  value?: T;
  error?: Error;
  busy: boolean;
  reload(): void;
}

/** Loads on first use and whenever `key` changes. An answer that a later one has overtaken is dropped. */
export function useLoad<T>(load: () => Promise<T>, key: unknown): Loaded<T> {
  const [state, setState] = useState<{ value?: T; error?: Error; answers?: string }>({});
  const [round, setRound] = useState(0);
  const answers = JSON.stringify([key, round]);
  useEffect(() => {
    let wanted = true;
    load().then(
      (value) => wanted && setState({ value, answers }),
      (error: Error) => wanted && setState({ error, answers }),
    );
    return () => {
      wanted = false;
    };
  }, [answers]);
  const busy = state.answers !== answers;
  return {
    value: state.value,
    error: busy ? undefined : state.error,
    busy,
    reload: () => setRound((last) => last + 1),
  };
}

export interface Action {
  error?: Error;
  busy: boolean;
  run(work: () => Promise<unknown>): Promise<void>;
}

/** For what a button starts. */
export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, 'run'>>({ busy: false });
  // A second click can come before the page is drawn again.
  const isRunning = useRef(false);
  return {
    ...state,
    async run(work) {
      if (isRunning.current) return;
      isRunning.current = true;
      setState({ busy: true });
      try {
        await work();
        setState({ busy: false });
      } catch (error) {
        setState({ busy: false, error: error as Error });
      }
      isRunning.current = false;
    },
  };
}

export function useWindowEvent(name: string, listener: (event: Event) => void): void {
  // A listener that is added again while its event is being dispatched would miss that event.
  const latest = useRef(listener);
  latest.current = listener;
  useLayoutEffect(() => {
    const listen = (event: Event): void => latest.current(event);
    addEventListener(name, listen);
    return () => removeEventListener(name, listen);
  }, [name]);
}

/** The item that `key` names. If a colleague removes it meanwhile, this stays, so that an open form keeps what was typed. */
export function useOpenItem<T>(key: string | undefined, item: T | undefined): T | undefined {
  const kept = useRef({ key, item });
  if (item || kept.current.key !== key) kept.current = { key, item };
  return kept.current.item;
}
