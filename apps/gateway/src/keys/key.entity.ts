import type { Caller, Role } from '@brickyard/contracts';
import { WireColumn } from '@brickyard/database';
import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('api_keys')
export class KeyRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') name!: string;
  /** SHA-256. Keys are long and random, so a slow hash would add nothing. */
  @Column('text') hash!: string;
  @Column('text') role!: Role;
  /** Matched by id, so a collection that is deleted and made again is not covered. */
  @WireColumn('collections') collections!: Caller['collections'];
  @Column('timestamptz', { name: 'created_at' }) createdAt!: Date;
  @Column('timestamptz', { name: 'expires_at', nullable: true }) expiresAt!: Date | null;
  @Column('timestamptz', { name: 'revoked_at', nullable: true }) revokedAt!: Date | null;
}
