import {
  Column,
  CreateDateColumn,
  Entity,
  JoinColumn,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  UpdateDateColumn,
} from 'typeorm';
import type { AssetFacts, AssetKind, JobType, Report, TrackFacts } from '#jobs';
import type { JobSpec } from '#pipeline/job';

/**
 * Clients never see `receiving` or `deleting`: they record files in flux, so that a crash leaves none unaccounted for.
 */
export type AssetStatus = 'receiving' | 'ingesting' | 'ready' | 'failed' | 'deleting';
export type JobStatus = 'queued' | 'running' | 'completed' | 'failed' | 'cancelled';
export type Access = 'read' | 'full';

export const VISIBLE: AssetStatus[] = ['ingesting', 'ready', 'failed'];
export const ACTIVE: JobStatus[] = ['queued', 'running'];

/** The driver gives a bigint as text. */
const asNumber = { to: (value: number) => value, from: (text: string) => Number(text) };

@Entity('assets')
export class AssetRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') name!: string;
  @Column('text', { nullable: true }) reel!: string | null;
  @Column('text') status!: AssetStatus;
  @Column('text', { nullable: true }) error!: string | null;
  @Column('double precision') progress!: number;
  /** The programme to use, where the file is a multiplex. */
  @Column('integer', { nullable: true }) program!: number | null;
  @Column('bigint', { name: 'size_bytes', transformer: asNumber }) sizeBytes!: number;
  @Column('text', { nullable: true }) kind!: AssetKind | null;
  @Column('jsonb', { nullable: true }) facts!: AssetFacts | null;
  @Column('uuid', { name: 'job_id', nullable: true }) jobId!: string | null;
  @CreateDateColumn({ name: 'created_at', type: 'timestamptz' }) createdAt!: Date;
  @UpdateDateColumn({ name: 'updated_at', type: 'timestamptz' }) updatedAt!: Date;
  @OneToMany(() => TrackRow, (track) => track.asset) tracks!: TrackRow[];
}

/** A PES file or a proxy. Each has an index beside it. */
@Entity('tracks')
export class TrackRow implements TrackFacts {
  @PrimaryColumn('uuid', { name: 'asset_id' }) assetId!: string;
  @PrimaryColumn('text') name!: string;
  @Column('text') kind!: TrackFacts['kind'];
  @Column('text') codec!: string;
  @Column('text', { nullable: true }) language!: string | null;
  @Column('integer') units!: number;
  @Column('bigint', { name: 'size_bytes', transformer: asNumber }) sizeBytes!: number;
  @ManyToOne(() => AssetRow, (asset) => asset.tracks) @JoinColumn({ name: 'asset_id' }) asset?: AssetRow;
}

@Entity('edls')
export class EdlRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') name!: string;
  @Column('text') rate!: string;
  @CreateDateColumn({ name: 'created_at', type: 'timestamptz' }) createdAt!: Date;
}

@Entity('jobs')
export class JobRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') type!: JobType;
  /** The output asset's name and reel. */
  @Column('text') name!: string;
  @Column('text', { nullable: true }) reel!: string | null;
  @Column('text') status!: JobStatus;
  /** Goes up at each retry, so that tasks left over from an earlier run can change nothing. */
  @Column('integer') run!: number;
  @Column('integer') priority!: number;
  @Column('jsonb') request!: object;
  /** The job's specification, with portable paths; `output` is only a file name. */
  @Column('jsonb') spec!: JobSpec;
  @Column('uuid', { name: 'input_asset_ids', array: true }) inputAssetIds!: string[];
  @Column('uuid', { name: 'edl_id', nullable: true }) edlId!: string | null;
  @Column('text', { name: 'idempotency_key', nullable: true }) idempotencyKey!: string | null;
  /** A letter for each task of segments: waiting, running or done. */
  @Column('text') segments!: string;
  @Column('double precision', { name: 'join_progress' }) joinProgress!: number;
  @Column('uuid', { name: 'output_asset_id', nullable: true }) outputAssetId!: string | null;
  @Column('json', { nullable: true }) report!: Omit<Report, 'pictures'> | null;
  @Column('text', { nullable: true }) error!: string | null;
  @Column('text', { nullable: true }) webhook!: string | null;
  @Column('text', { name: 'webhook_status', nullable: true }) webhookStatus!: 'pending' | 'delivered' | 'failed' | null;
  @CreateDateColumn({ name: 'created_at', type: 'timestamptz' }) createdAt!: Date;
  @Column('timestamptz', { name: 'started_at', nullable: true }) startedAt!: Date | null;
  @Column('timestamptz', { name: 'finished_at', nullable: true }) finishedAt!: Date | null;
}

@Entity('api_keys')
export class ApiKeyRow {
  @PrimaryColumn('text') name!: string;
  @Column('text') hash!: string;
  @Column('text') access!: Access;
  @CreateDateColumn({ name: 'created_at', type: 'timestamptz' }) createdAt!: Date;
}
