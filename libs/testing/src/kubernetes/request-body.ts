import { fields } from '../protobuf';

const MAGIC = 'k8s\0';

/** A request's body as JSON text. Go clients send protobuf, which is read only for a Secret: Helm's record of a release. */
export function decodeBody(body: Buffer): string {
  if (body.toString('latin1', 0, MAGIC.length) !== MAGIC) return body.toString();
  const [secret] = fields(body.subarray(MAGIC.length), 2);
  const [metadata] = fields(secret, 1);
  const text = (message: Buffer | undefined, number: number): string =>
    fields(message, number)[0]?.toString() ?? '';
  const map = (message: Buffer | undefined, number: number, encoding: BufferEncoding): object =>
    Object.fromEntries(
      fields(message, number).map((entry) => [text(entry, 1), fields(entry, 2)[0]?.toString(encoding)]),
    );
  return JSON.stringify({
    metadata: { name: text(metadata, 1), labels: map(metadata, 11, 'utf8') },
    data: map(secret, 2, 'base64'),
    type: text(secret, 3),
  });
}
