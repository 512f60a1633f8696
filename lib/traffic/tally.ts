import { callerName, type LoggedRequest } from './logged-request';

interface Counted {
  requests: number;
}

/**
 * Counts requests by a key, in bounded memory. When it is full, it forgets the rarer half. A key that comes back
 * starts again, so from then on each count is a lower bound.
 */
export class Tally<T extends object> {
  #items = new Map<string, { item: T } & Counted>();

  constructor(private readonly most: number) {}

  add(key: string, create: () => T): T {
    let counted = this.#items.get(key);
    if (!counted) {
      if (this.#items.size >= this.most) this.#items = new Map(this.#ranked().slice(0, this.most / 2));
      counted = { item: create(), requests: 0 };
      this.#items.set(key, counted);
    }
    counted.requests++;
    return counted.item;
  }

  #ranked(): [string, { item: T } & Counted][] {
    return [...this.#items].sort((a, b) => b[1].requests - a[1].requests);
  }

  /** The most frequent first. */
  list(): (T & Counted)[] {
    return this.#ranked().map(([, { item, requests }]) => ({ ...item, requests }));
  }
}

/** Requests that have something in common. */
export interface Group extends Counted {
  /** The most frequent ones. */
  callers: ({ caller: string } & Counted)[];
  examples: { method: string; path: string }[];
}

const MOST = { groups: 2000, callers: 40, listedCallers: 10, examples: 3 };

/** A tally that also keeps who made each kind of request, and a few examples. */
export class Groups<T extends object> {
  readonly #tally = new Tally<{ facts: T; callers: Tally<{ caller: string }> } & Pick<Group, 'examples'>>(MOST.groups);
  /** Exact, whatever has been forgotten. */
  requests = 0;

  add(key: string, request: LoggedRequest, facts: () => T): void {
    const { method, path } = request;
    const { callers, examples } = this.#tally.add(key, () => ({
      facts: facts(),
      callers: new Tally(MOST.callers),
      examples: [],
    }));
    const caller = callerName(request);
    callers.add(caller, () => ({ caller }));
    if (examples.length < MOST.examples && !examples.some((one) => one.path === path && one.method === method))
      examples.push({ method, path });
    this.requests++;
  }

  list(): (T & Group)[] {
    return this.#tally.list().map(({ facts, requests, callers, examples }) => ({
      ...facts,
      requests,
      callers: callers.list().slice(0, MOST.listedCallers),
      examples,
    }));
  }
}
