import { ClientError } from '../base/client-error';
import type { Fields } from '../base/fields';
import { ID_TEXT, type Id } from '../base/id';
import { messageOf } from '../base/log';
import { MEGABYTE } from '../base/read-text';
import { type Holder, liveAt } from '../rules/grants';
import { cutShortWatch } from './cut-short';
import { listFiles, textOfFile } from './files';
import { decisionFinder } from './find-decisions';
import { type LoggedRequest, readLoggedRequest, type Skip } from './logged-request';

interface User extends Holder {
  id: Id;
  username: string;
}

export interface TrafficLog {
  /** Files, folders, or `-` for standard input. */
  names: readonly string[];
  /** Finds local users as they are today. Without it, each caller has the roles that were logged. */
  findUsers?: ((ids: Id[]) => Promise<User[]>) | undefined;
  onProgress?(lines: number): void;
}

/** How far an answer from a log can be trusted. */
export interface Coverage {
  /** False if any request was skipped, or a file is cut short. */
  complete: boolean;
  /** The times of the first and the last request. */
  from: string | null;
  to: string | null;
  /** Those that were replayed. */
  requests: number;
  /** Those of them whose caller is a local user, and was given the roles that this user has today. */
  withRolesOfToday: number;
  skipped: number;
  skippedBecause: Partial<Record<Skip, number>>;
  /** Replayed requests that the policy does not let in or refuse as was logged. */
  decidedOtherwise: number;
  /** A sentence for each file that is not whole. */
  cutShort: string[];
  filesWithoutDecision: string[];
}

/** Says whether the request is allowed today, or why that cannot be known. */
export type Replay = (request: LoggedRequest) => boolean | Skip;

const noDecision = (names: readonly string[]): ClientError =>
  new ClientError(
    'invalid-input',
    `There is no decision in ${names.map((name) => (name === '-' ? 'standard input' : name)).join(', ')}. ` +
      "Fetch the log of the authorizer's function, at the level INFO. API Gateway's access log has no roles, so it cannot be used. " +
      'For example: aws logs tail /aws/lambda/SERVICE-STAGE-rolegateAuthorizer --since 30d > traffic.log',
  );

const MAX_BARREN_MEGABYTES = 32;

/** Gives the reason if the file is not whole. */
async function readFile(
  file: string,
  found: (line: Fields | undefined) => void,
  afterPiece: () => Promise<void>,
): Promise<string | undefined> {
  // Firehose writes no line ends, so a line may be of any length as long as it has decisions.
  let barren = 0;
  const finder = decisionFinder((line) => {
    if (line) barren = 0;
    found(line);
  });
  const watch = cutShortWatch();
  let damage: string | undefined;
  try {
    for await (const text of textOfFile(file)) {
      barren = text.includes('\n') ? 0 : barren + text.length;
      if (barren > MAX_BARREN_MEGABYTES * MEGABYTE)
        throw new ClientError(
          'invalid-input',
          `${file} has over ${MAX_BARREN_MEGABYTES} MB on one line with no decision. It is not a log of the authorizer.`,
        );
      finder.write(text);
      watch.write(text);
      await afterPiece();
    }
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (syscall) throw new ClientError('invalid-input', `Cannot read ${file}: ${messageOf(error)}`);
    if (!code?.startsWith('Z_')) throw error;
    damage = `could not be unzipped to its end: ${messageOf(error)}`;
  }
  finder.end();
  await afterPiece();
  return damage ?? watch.end();
}

/** Goes through the log once, and keeps none of it but the users that it names. */
export async function readLog({ names, findUsers, onProgress }: TrafficLog, replay: Replay): Promise<Coverage> {
  const counts = {
    requests: 0,
    withRolesOfToday: 0,
    skipped: 0,
    skippedBecause: {} as Coverage['skippedBecause'],
    decidedOtherwise: 0,
  };
  let first = Number.POSITIVE_INFINITY;
  let last = Number.NEGATIVE_INFINITY;
  const lines = (): number => counts.requests + counts.skipped;

  const users = new Map<Id, User | undefined>();
  const waiting: (LoggedRequest | Skip)[] = [];

  function take(request: LoggedRequest): Skip | undefined {
    const { caller } = request;
    // The logged roles of a linked subject are also those of its groups, which the database does not know.
    const user = caller?.id !== undefined && caller.subject === undefined ? users.get(caller.id) : undefined;
    const today = user?.username === caller?.username ? user : undefined;
    if (caller && today) {
      caller.assigned = today.roles;
      // A grant that has ended since then still counts for a request that was made in time.
      caller.grants = liveAt(request.time || Date.now(), today.grants);
    }
    const result = replay(request);
    if (typeof result === 'string') return result;
    counts.requests++;
    if (today) counts.withRolesOfToday++;
    if (result !== request.wasAllowed) counts.decidedOtherwise++;
    if (request.time < first) first = request.time;
    if (request.time > last) last = request.time;
    return undefined;
  }

  const found = (line: Fields | undefined): unknown => waiting.push(line ? readLoggedRequest(line) : 'unreadable');

  /** Replays the requests of one piece of the log, after one look-up of the users who are new in it. */
  async function replayWaiting(): Promise<void> {
    const newIds: Id[] = [];
    for (const request of waiting) {
      const id = typeof request === 'string' ? undefined : request.caller?.id;
      if (id === undefined || users.has(id) || !ID_TEXT.test(String(id))) continue;
      users.set(id, undefined);
      newIds.push(id);
    }
    for (const user of (await findUsers?.(newIds)) ?? []) users.set(user.id, user);
    for (const request of waiting.splice(0)) {
      const skip = typeof request === 'string' ? request : take(request);
      if (!skip) continue;
      counts.skipped++;
      counts.skippedBecause[skip] = (counts.skippedBecause[skip] ?? 0) + 1;
    }
    onProgress?.(lines());
  }

  const cutShort: string[] = [];
  const filesWithoutDecision: string[] = [];
  for (const file of listFiles(names)) {
    const before = lines();
    const sign = await readFile(file, found, replayWaiting);
    if (sign) cutShort.push(`${file === '-' ? 'Standard input' : file} ${sign}.`);
    if (lines() === before) filesWithoutDecision.push(file);
  }
  if (lines() === 0) throw noDecision(names);
  const shown = (time: number): string | null => (Number.isFinite(time) ? new Date(time).toISOString() : null);
  const complete = counts.skipped + cutShort.length === 0;
  return { complete, from: shown(first), to: shown(last), ...counts, cutShort, filesWithoutDecision };
}
