import { createReadStream, readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { ClientError } from '../base/client-error';
import { messageOf } from '../base/log';
import { encodingOf, oneEncodingCheck } from '../base/text';

const CHUNK_BYTES = 128 * 1024;

function filesIn(name: string): string[] {
  if (name === '-' || !statSync(name).isDirectory()) return [name];
  const visible = readdirSync(name).filter((entry) => !entry.startsWith('.'));
  return visible.sort().flatMap((entry) => filesIn(join(name, entry)));
}

/** The files that these name, or hold at any depth, each once. `-` is standard input. */
export function listFiles(names: readonly string[]): string[] {
  try {
    const identity = (file: string): string => (file !== '-' && statSync(file).isFile() ? realpathSync(file) : file);
    return [...new Map(names.flatMap(filesIn).map((file) => [identity(file), file])).values()];
  } catch (error) {
    throw new ClientError('invalid-input', `Cannot read the log: ${messageOf(error)}`);
  }
}

/** The first four bytes or more, and then all the bytes. */
async function peek(source: AsyncIterable<Buffer>): Promise<[Buffer, AsyncIterable<Buffer>]> {
  const iterator = source[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  while (start.length < 4) {
    const { done, value } = await iterator.next();
    if (done) break;
    start = Buffer.concat([start, value]);
  }
  async function* all(): AsyncIterable<Buffer> {
    yield start;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [start, all()];
}

/** Compression is detected by the first bytes, since Firehose gives no `.gz`, and may compress what is compressed already. */
async function* decoded(source: AsyncIterable<Buffer>, name: string): AsyncIterable<string> {
  const [start, bytes] = await peek(source);
  if (start[0] === 0x1f && start[1] === 0x8b) {
    // A failure reaches whoever reads the last stream.
    const unzipped = pipeline(bytes, createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
    return yield* decoded(unzipped, name);
  }
  const encoding = encodingOf(start, name);
  const [decoder, checkEncoding] = [new TextDecoder(encoding), oneEncodingCheck(encoding, name)];
  for await (const chunk of bytes) {
    checkEncoding(chunk);
    yield decoder.decode(chunk, { stream: true });
  }
}

export const textOfFile = (file: string): AsyncIterable<string> =>
  decoded(file === '-' ? process.stdin : createReadStream(file, { highWaterMark: CHUNK_BYTES }), file);
