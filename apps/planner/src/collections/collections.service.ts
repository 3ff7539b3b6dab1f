import { randomUUID } from 'node:crypto';
import { Bus } from '@brickyard/bus';
import { type collections, type Input, Refusal, secrets } from '@brickyard/contracts';
import { Database, isUniqueViolation } from '@brickyard/database';
import { Injectable } from '@nestjs/common';
import { IS_VACANT } from '../environments/environments.repository';
import { CollectionRow, PropertyRow } from './collection.entity';

@Injectable()
export class CollectionsService {
  constructor(
    private readonly database: Database,
    private readonly bus: Bus,
  ) {}

  async create(input: Input<typeof collections.create>): Promise<CollectionRow> {
    const { slug, name = slug, description = '', requireApproval = false } = input;
    const flags = { requireApproval, deleted: false, purged: false };
    const row = { id: randomUUID(), slug, name, description, ...flags, createdAt: new Date() };
    try {
      await this.database.manager.insert(CollectionRow, row);
    } catch (error) {
      if (!isUniqueViolation(error)) throw error;
      throw new Refusal('conflict', 'collection_exists', `The collection '${slug}' exists already.`);
    }
    return row;
  }

  async delete({ id, slug }: CollectionRow): Promise<void> {
    await this.database.transaction(async (tx) => {
      // This waits for runs that are being accepted, and keeps new ones out.
      await tx.update(CollectionRow, { id }, { deleted: true });
      const occupied = await tx.query<{ slug: string }[]>(
        `SELECT slug FROM environments e
         WHERE collection_id = $1 AND standing <> 'retired' AND NOT (${IS_VACANT}) ORDER BY slug LIMIT 10`,
        [id],
      );
      if (occupied.length > 0) {
        const names = occupied.map((one) => one.slug).join(', ');
        throw new Refusal(
          'conflict',
          'collection_in_use',
          `The collection '${slug}' still has environments that are installed or have unfinished runs: ${names}. Uninstall them first.`,
        );
      }
      await tx.query(
        `UPDATE environments SET standing = 'retired', drift_due = NULL WHERE collection_id = $1`,
        [id],
      );
      await tx.delete(PropertyRow, { collectionId: id });
    });
    // If the secret-store is away, the next sweep asks again.
    await this.purgeDeleted().catch(() => undefined);
  }

  async purgeDeleted(): Promise<void> {
    for (const { id } of await this.database.manager.findBy(CollectionRow, {
      deleted: true,
      purged: false,
    })) {
      await this.bus.ask(secrets.purge, { collectionId: id });
      await this.database.manager.update(CollectionRow, { id }, { purged: true });
    }
  }
}
