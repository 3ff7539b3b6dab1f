import {
  type Caller,
  type Input,
  type Page,
  properties,
  type PropertyView,
  Refusal,
  toPage,
} from '@brickyard/contracts';
import { Database, toColumn } from '@brickyard/database';
import { Answers } from '@brickyard/service-kit';
import type { Json } from '@brickyard/values';
import { Controller } from '@nestjs/common';
import { MoreThan } from 'typeorm';
import { CollectionsRepository } from './collections.repository';
import { PropertyRow } from './collection.entity';

@Controller()
export class PropertiesController {
  constructor(
    private readonly database: Database,
    private readonly collections: CollectionsRepository,
  ) {}

  @Answers(properties.set)
  async set(
    { collection, key, value, enforced }: Input<typeof properties.set>,
    caller: Caller,
  ): Promise<PropertyView> {
    const { id } = await this.collections.require(collection, caller);
    const updatedAt = new Date();
    await this.database.manager.query(
      `INSERT INTO properties (collection_id, key, value, enforced, updated_at) VALUES ($1, $2, $3, $4, $5)
       ON CONFLICT (collection_id, key) DO UPDATE SET value = $3, enforced = $4, updated_at = $5`,
      [id, key, toColumn(value), enforced, updatedAt],
    );
    return viewOf({ collectionId: id, key, value, enforced, updatedAt });
  }

  @Answers(properties.list)
  async list(
    { collection, cursor = '', limit }: Input<typeof properties.list>,
    caller: Caller,
  ): Promise<Page<PropertyView>> {
    const { id } = await this.collections.require(collection, caller);
    const rows = await this.database.manager.find(PropertyRow, {
      where: { collectionId: id, key: MoreThan(cursor) },
      order: { key: 'ASC' },
      take: limit + 1,
    });
    return toPage(rows, limit, ({ key }) => key, viewOf);
  }

  @Answers(properties.delete)
  async delete(
    { collection, key }: Input<typeof properties.delete>,
    caller: Caller,
  ): Promise<Record<string, never>> {
    const { id } = await this.collections.require(collection, caller);
    const { affected } = await this.database.manager.delete(PropertyRow, { collectionId: id, key });
    if (affected) return {};
    throw new Refusal(
      'not_found',
      'unknown_property',
      `The collection '${collection}' has no property '${key}'.`,
    );
  }
}

function viewOf({ key, value, enforced, updatedAt }: PropertyRow): PropertyView {
  return { key, value: value as Json, enforced, updatedAt: updatedAt.toISOString() };
}
