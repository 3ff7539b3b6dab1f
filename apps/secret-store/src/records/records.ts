import { decodeFrame, encodeFrame } from '@brickyard/bus';
import { encrypt, keyIdOf } from '@brickyard/cipher';
import { Refusal } from '@brickyard/contracts';
import { Database } from '@brickyard/database';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { DAMAGED, intact } from '../keyring/intact';
import { Keyring, type WrappedKey } from '../keyring/keyring';

/** A record may be as large as a mebibyte. */
const ROTATION_BATCH = 64;
/** With its key, in one snapshot, so that a rotation cannot come between the two. */
const SELECT = 'SELECT identity, ciphertext, id, wrapped FROM records JOIN keys ON id = key_id';

interface Row extends WrappedKey {
  identity: string;
  ciphertext: Buffer;
}

/** Everything that this service keeps secret, encrypted under the keyring. A record's content never changes. */
@Injectable()
export class Records {
  constructor(
    private readonly database: Database,
    private readonly keyring: Keyring,
  ) {}

  /** Those of the records that exist, by identity. A damaged one is an error, unless it is `dispensable`. */
  async read(
    identities: string[],
    from: EntityManager = this.database.manager,
    dispensable: (identity: string) => boolean = () => false,
  ): Promise<Map<string, unknown>> {
    const found = new Map<string, unknown>();
    if (identities.length === 0) return found;
    for (const row of await from.query<Row[]>(`${SELECT} WHERE identity = ANY($1)`, [identities])) {
      const opening = this.open(row);
      const plaintext = await (dispensable(row.identity) ? opening.catch(unlessDamaged) : opening);
      if (plaintext) found.set(row.identity, decodeFrame(plaintext));
    }
    return found;
  }

  /** A record that exists already stays as it is. */
  async add(tx: EntityManager, contents: ReadonlyMap<string, unknown>): Promise<void> {
    const key = await this.keyring.current(tx);
    // In one order, so that two writers cannot wait for each other.
    const names = [...contents.keys()].sort();
    await tx.query(
      `INSERT INTO records (identity, key_id, ciphertext)
       SELECT identity, $1, ciphertext FROM unnest($2::text[], $3::bytea[]) AS given (identity, ciphertext)
       ON CONFLICT DO NOTHING`,
      [keyIdOf(key), names, names.map((name) => encrypt(key, encodeFrame(contents.get(name)), name))],
    );
  }

  async removeBelow(tx: EntityManager, prefix: string): Promise<void> {
    await tx.query(
      `DELETE FROM records WHERE identity IN
         (SELECT identity FROM records WHERE starts_with(identity, $1) ORDER BY identity FOR UPDATE)`,
      [prefix],
    );
  }

  /** Moves every record to the current key, a few in each transaction. */
  async reencrypt(): Promise<{ reencrypted: number; damaged: string[] }> {
    const outcome = { reencrypted: 0, damaged: [] as string[] };
    const batch = async (tx: EntityManager, after: string): Promise<string | undefined> => {
      const key = await this.keyring.current(tx);
      const rows = await tx.query<Row[]>(
        `${SELECT} WHERE identity > $1 AND NOT current ORDER BY identity LIMIT ${ROTATION_BATCH} FOR UPDATE OF records`,
        [after],
      );
      for (const row of rows) {
        const plaintext = await this.open(row).catch(unlessDamaged);
        if (plaintext === undefined) {
          outcome.damaged.push(row.identity);
          continue;
        }
        await tx.query('UPDATE records SET key_id = $2, ciphertext = $3 WHERE identity = $1', [
          row.identity,
          keyIdOf(key),
          encrypt(key, plaintext, row.identity),
        ]);
        outcome.reencrypted += 1;
      }
      return rows.at(-1)?.identity;
    };
    for (let after: string | undefined = ''; after !== undefined;) {
      const from: string = after;
      after = await this.database.transaction((tx) => batch(tx, from));
    }
    return outcome;
  }

  private async open(row: Row): Promise<Buffer> {
    return intact(await this.keyring.unwrap(row), row.ciphertext, row.identity);
  }
}

function unlessDamaged(error: unknown): undefined {
  if (error instanceof Refusal && error.code === DAMAGED) return undefined;
  throw error;
}
