import {
  type Caller,
  collections,
  type CollectionView,
  type Input,
  type Page,
  toPage,
} from '@brickyard/contracts';
import { Database } from '@brickyard/database';
import { Answers } from '@brickyard/service-kit';
import { Controller } from '@nestjs/common';
import { In, MoreThan } from 'typeorm';
import { CollectionsRepository, scopeOf } from './collections.repository';
import { CollectionsService } from './collections.service';
import { CollectionRow } from './collection.entity';

@Controller()
export class CollectionsController {
  constructor(
    private readonly database: Database,
    private readonly repository: CollectionsRepository,
    private readonly service: CollectionsService,
  ) {}

  @Answers(collections.create)
  async create(input: Input<typeof collections.create>): Promise<CollectionView> {
    return viewOf(await this.service.create(input));
  }

  @Answers(collections.list)
  async list(
    { cursor = '', limit }: Input<typeof collections.list>,
    caller: Caller,
  ): Promise<Page<CollectionView>> {
    const scope = scopeOf(caller);
    const rows = await this.database.manager.find(CollectionRow, {
      where: { deleted: false, slug: MoreThan(cursor), ...(scope && { id: In(scope) }) },
      order: { slug: 'ASC' },
      take: limit + 1,
    });
    return toPage(rows, limit, ({ slug }) => slug, viewOf);
  }

  @Answers(collections.get)
  async get({ collection }: Input<typeof collections.get>, caller: Caller): Promise<CollectionView> {
    return viewOf(await this.repository.require(collection, caller));
  }

  @Answers(collections.update)
  async update(
    { collection, ...changes }: Input<typeof collections.update>,
    caller: Caller,
  ): Promise<CollectionView> {
    const { id } = await this.repository.require(collection, caller);
    if (Object.keys(changes).length > 0) await this.database.manager.update(CollectionRow, { id }, changes);
    return viewOf(await this.repository.byId(id));
  }

  @Answers(collections.delete)
  async delete(
    { collection }: Input<typeof collections.delete>,
    caller: Caller,
  ): Promise<Record<string, never>> {
    await this.service.delete(await this.repository.require(collection, caller));
    return {};
  }
}

function viewOf({ id, slug, name, description, requireApproval, createdAt }: CollectionRow): CollectionView {
  return { id, slug, name, description, requireApproval, createdAt: createdAt.toISOString() };
}
