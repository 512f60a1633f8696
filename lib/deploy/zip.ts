import { deflateRawSync } from 'node:zlib';
import { Zip, ZipPassThrough } from 'fflate';

/** With Node's own deflate, which is several times quicker than the library's. It takes a file in one piece. */
class Entry extends ZipPassThrough {
  override compression = 8;
  /** With a fixed time, the same code makes the same file, and is not deployed again. */
  override mtime = new Date(2000, 0);
  /** A Unix mode that lets Lambda read it. */
  override os = 3;
  override attrs = 0o100644 << 16;

  protected override process(bytes: Uint8Array, final: boolean): void {
    this.ondata(null, deflateRawSync(bytes), final);
  }
}

export function zipped(files: Record<string, Uint8Array>): Uint8Array {
  const chunks: Uint8Array[] = [];
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    chunks.push(chunk);
  });
  for (const [name, bytes] of Object.entries(files)) {
    const entry = new Entry(name);
    zip.add(entry);
    entry.push(bytes, true);
  }
  zip.end();
  return Buffer.concat(chunks);
}
