import { type Caller, canSee, Refusal } from '@brickyard/contracts';
import { Database } from '@brickyard/database';
import type { Properties } from '@brickyard/graph';
import type { Json } from '@brickyard/values';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { CollectionRow, PropertyRow } from './collection.entity';

/** The ids of the collections that a key is limited to, or null. */
export function scopeOf({ collections }: Caller): string[] | null {
  return collections?.map(({ id }) => id) ?? null;
}

@Injectable()
export class CollectionsRepository {
  constructor(private readonly database: Database) {}

  /** A collection that the caller may not see is refused like one that does not exist. */
  async require(slug: string, caller: Caller): Promise<CollectionRow> {
    const row = await this.database.manager.findOneBy(CollectionRow, { slug, deleted: false });
    if (row && canSee(caller, row.id)) return row;
    throw new Refusal(
      'not_found',
      'unknown_collection',
      `There is no collection '${slug}' that you may see. See: bricks collection list`,
    );
  }

  /** The collections that a list is to cover, or null for all. */
  async filter(slug: string | undefined, caller: Caller): Promise<string[] | null> {
    return slug === undefined ? scopeOf(caller) : [(await this.require(slug, caller)).id];
  }

  byId(id: string, from: EntityManager = this.database.manager): Promise<CollectionRow> {
    return from.findOneByOrFail(CollectionRow, { id });
  }

  /** Keeps the collection from being deleted until `tx` ends. */
  async hold(tx: EntityManager, { id, slug }: CollectionRow): Promise<void> {
    const rows = await tx.query<unknown[]>(
      'SELECT 1 FROM collections WHERE id = $1 AND NOT deleted FOR SHARE',
      [id],
    );
    if (rows.length === 0)
      throw new Refusal('not_found', 'unknown_collection', `The collection '${slug}' has just been deleted.`);
  }

  async properties(collectionId: string, from: EntityManager = this.database.manager): Promise<Properties> {
    const rows = await from.findBy(PropertyRow, { collectionId });
    return Object.fromEntries(
      rows.map(({ key, value, enforced }) => [key, { value: value as Json, enforced }]),
    );
  }
}
