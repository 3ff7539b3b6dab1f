import { createHmac } from 'node:crypto';
import type { SecretRef } from '@brickyard/contracts';
import { Database } from '@brickyard/database';
import {
  canonical,
  type Json,
  type JsonObject,
  mapRecord,
  recipesIn,
  Sealed,
  type Value,
  type ValueObject,
} from '@brickyard/values';
import { Injectable } from '@nestjs/common';
import { identities } from '../records/identities';
import { LastingKeys } from '../records/lasting-keys';
import { Records } from '../records/records';
import { Opener } from './opener';

@Injectable()
export class ValuesService {
  constructor(
    private readonly database: Database,
    private readonly records: Records,
    private readonly keys: LastingKeys,
  ) {}

  /** An id is a keyed hash: equal values of one environment plan as unchanged, yet nobody else can test a guess. */
  async seal(environmentId: string, values: JsonObject): Promise<ValueObject> {
    const key = await this.keys.hashKey();
    const contents = new Map<string, Json>();
    const sealed = mapRecord(values, (value) => {
      const id = createHmac('sha256', key)
        .update(canonical([environmentId, value]))
        .digest('hex');
      contents.set(identities.stored(id), value);
      return new Sealed({ kind: 'stored', id });
    });
    if (contents.size > 0) await this.database.transaction((tx) => this.records.add(tx, contents));
    return sealed;
  }

  /** Reads exactly the records that `value` and `credentials` refer to, all in one query. */
  async openerFor(value: Value, credentials: SecretRef[] = []): Promise<Opener> {
    const recipes = recipesIn(value);
    const refs = [...credentials, ...recipes.filter((recipe) => recipe.kind === 'secret')];
    const records = await this.records.read([
      ...refs.map(identities.version),
      ...recipes.flatMap((recipe) => (recipe.kind === 'stored' ? [identities.stored(recipe.id)] : [])),
    ]);
    return new Opener(records);
  }
}
