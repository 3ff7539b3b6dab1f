import type { AuditEntry } from '@brickyard/contracts';
import { WireColumn } from '@brickyard/database';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

@Entity('audit_entries')
export class AuditRow {
  @PrimaryGeneratedColumn({ type: 'bigint' }) id!: string;
  @Column('timestamptz') time!: Date;
  @Column('text', { nullable: true }) actor!: string | null;
  @Column('uuid', { name: 'key_id', nullable: true }) keyId!: string | null;
  @Column('text') action!: string;
  @WireColumn('details') details!: object;
  @Column('text') outcome!: AuditEntry['outcome'];
  @Column('text', { nullable: true }) code!: string | null;
  @Column('text') address!: string;
}
