import { createHash } from 'node:crypto';
import { createGunzip, gunzipSync } from 'node:zlib';
import { ArchiveError } from './error';
import { ARCHIVE_LIMITS, overLimit } from './limits';

/** Room for the headers and padding of the most entries that an archive may have. */
const MOST_TAR_BYTES = ARCHIVE_LIMITS.unpackedBytes + 2 * ARCHIVE_LIMITS.files * 4096;

/** At gzip's best ratio this is 8 MiB. Up to here, trips through the thread pool cost more than the work. */
const SMALL_BYTES = 8192;

async function* inflate(bytes: Uint8Array): AsyncGenerator<Buffer> {
  try {
    if (bytes.length <= SMALL_BYTES) yield gunzipSync(bytes);
    else yield* createGunzip({ chunkSize: 2 ** 18 }).end(bytes);
  } catch (error) {
    throw new ArchiveError('invalid', `The archive is damaged or is not gzip: ${(error as Error).message}.`);
  }
}

/**
 * An archive's digest is the SHA-256 of its tar stream, before gzip: builds of zlib compress the same bytes
 * differently. `gunzip -c archive.tgz | sha256sum` prints it. `read` sees the stream as it passes.
 */
export async function digestOf(bytes: Uint8Array, read?: (chunk: Buffer) => void): Promise<string> {
  if (bytes.length > ARCHIVE_LIMITS.packedBytes) throw overLimit('packed');
  const hash = createHash('sha256');
  let length = 0;
  for await (const chunk of inflate(bytes)) {
    length += chunk.length;
    if (length > MOST_TAR_BYTES) throw overLimit('unpacked');
    hash.update(chunk);
    read?.(chunk);
  }
  return hash.digest('hex');
}
