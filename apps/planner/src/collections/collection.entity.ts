import { WireColumn } from '@brickyard/database';
import { Column, Entity, PrimaryColumn } from 'typeorm';

/** A deleted one stays, because its runs do. */
@Entity('collections')
export class CollectionRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') slug!: string;
  @Column('text') name!: string;
  @Column('text') description!: string;
  @Column('boolean', { name: 'require_approval' }) requireApproval!: boolean;
  @Column('timestamptz', { name: 'created_at' }) createdAt!: Date;
  @Column('boolean') deleted!: boolean;
  /** The secret-store has dropped what it held for this deleted collection. */
  @Column('boolean') purged!: boolean;
}

@Entity('properties')
export class PropertyRow {
  @PrimaryColumn('uuid', { name: 'collection_id' }) collectionId!: string;
  @PrimaryColumn('text') key!: string;
  @WireColumn('value') value!: unknown;
  @Column('boolean') enforced!: boolean;
  @Column('timestamptz', { name: 'updated_at' }) updatedAt!: Date;
}
