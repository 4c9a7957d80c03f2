import { randomUUID } from 'node:crypto';
import {
  ArrayContains,
  type DataSource,
  type FindOptionsWhere,
  ILike,
  In,
  IsNull,
  Not,
  Or,
  Raw,
  type Repository,
} from 'typeorm';
import type { AssetKind, Ingested } from '#jobs';
import { ACTIVE, AssetRow, type AssetStatus, JobRow, TrackRow, VISIBLE } from './entities.js';
import { ConflictError, NotFoundError, storable } from './errors.js';
import type { MediaStore } from './media-store.js';
import { newestFirst, type Paging } from './paging.js';

const HEARTBEAT_MS = 3000;
/** An upload without a heartbeat for so long has lost its server. */
const ABANDONED = "interval '30 seconds'";

interface AssetFilter extends Paging {
  search?: string;
  kind?: AssetKind;
  status?: AssetStatus;
}

interface NewAsset {
  name: string;
  reel?: string;
  program?: number;
}

export class Assets {
  private readonly rows: Repository<AssetRow>;

  constructor(
    private readonly database: DataSource,
    private readonly media: MediaStore,
  ) {
    this.rows = database.getRepository(AssetRow);
  }

  /** Stores a file as a new asset, to be ingested. If the content breaks off, nothing is left of it. */
  async receive(details: NewAsset, content: AsyncIterable<Uint8Array>): Promise<AssetRow> {
    const id = randomUUID();
    await this.rows.insert({ id, ...details, status: 'receiving' });
    const receiving = { id, status: 'receiving' as const };
    const heartbeat = setInterval(
      () => void this.rows.update(receiving, { progress: 0 }).catch(() => undefined),
      HEARTBEAT_MS,
    );
    try {
      const sizeBytes = await this.media.write(this.media.original(id), content);
      await this.rows.update(receiving, { status: 'ingesting', sizeBytes });
    } catch (error) {
      await this.erase(id);
      throw error;
    } finally {
      clearInterval(heartbeat);
    }
    return this.get(id);
  }

  async find(id: string): Promise<AssetRow | undefined> {
    return (await this.rows.find({ where: { id, status: In(VISIBLE) }, relations: { tracks: true } }))[0];
  }

  async get(id: string): Promise<AssetRow> {
    const asset = await this.find(id);
    if (!asset) throw new NotFoundError(`no asset has the id ${id}`);
    return asset;
  }

  list({ search, kind, status, ...paging }: AssetFilter): Promise<[AssetRow[], number]> {
    const filter: FindOptionsWhere<AssetRow> = { status: status ?? In(VISIBLE), ...(kind && { kind }) };
    const pattern = ILike(`%${search?.replace(/[\\%_]/g, '\\$&')}%`);
    const where = search ? ['name', 'reel'].map((column) => ({ ...filter, [column]: pattern })) : filter;
    return this.rows.findAndCount({ where, relations: { tracks: true }, ...newestFirst(paging) });
  }

  /** What an EDL may call each usable asset: reels before names, and the newest first. */
  async sourceNames(): Promise<[name: string, id: string][]> {
    const where = { status: In(['ingesting', 'ready']), kind: Or(IsNull(), Not('image' as const)) };
    const assets = await this.rows.find({
      select: { id: true, name: true, reel: true },
      where,
      order: { createdAt: 'DESC' },
    });
    const reels = assets.flatMap(({ reel, id }): [string, string][] => (reel ? [[reel, id]] : []));
    return [...reels, ...assets.map(({ name, id }): [string, string] => [name, id])];
  }

  async change(id: string, change: { name?: string; reel?: string | null }): Promise<AssetRow> {
    if (Object.keys(change).length) await this.rows.update({ id, status: In(VISIBLE) }, change);
    return this.get(id);
  }

  async remove(id: string): Promise<void> {
    await this.database.transaction(async (manager) => {
      // Submitting a job takes a shared lock on its inputs, so that neither can overtake the other.
      const asset = await manager.findOne(AssetRow, {
        where: { id, status: In(VISIBLE) },
        lock: { mode: 'pessimistic_write' },
      });
      if (!asset) throw new NotFoundError(`no asset has the id ${id}`);
      const user = await manager.findOneBy(JobRow, {
        inputAssetIds: ArrayContains([id]),
        status: In(ACTIVE),
      });
      if (user) throw new ConflictError(`job ${user.id} needs ${asset.name}; cancel it or let it finish`);
      await manager.update(AssetRow, { id }, { status: 'deleting' });
    });
    await this.erase(id);
  }

  async awaitingIngest(): Promise<string[]> {
    return (await this.rows.find({ select: { id: true }, where: { status: 'ingesting' } })).map(({ id }) => id);
  }

  /** False once the ingest is not wanted. */
  async ingestProgress(id: string, progress: number): Promise<boolean> {
    return (await this.rows.update({ id, status: 'ingesting' }, { progress })).affected === 1;
  }

  async ingested(id: string, { kind, facts, tracks }: Ingested): Promise<void> {
    await this.database.transaction(async (manager) => {
      const change = {
        status: 'ready' as const,
        progress: 1,
        kind,
        facts: { ...facts, warnings: facts.warnings.map(storable) },
      };
      const { affected } = await manager.update(AssetRow, { id, status: 'ingesting' }, change);
      const rows = tracks.map((track) => ({
        ...track,
        assetId: id,
        language: track.language && storable(track.language),
      }));
      if (affected && rows.length) await manager.insert(TrackRow, rows);
    });
  }

  async ingestFailed(id: string, error: string): Promise<void> {
    await this.rows.update({ id, status: 'ingesting' }, { status: 'failed', error: storable(error) });
  }

  /** Tries a failed ingest again: there may be room on the disk now, or ffmpeg. */
  async reingest(id: string): Promise<AssetRow> {
    const { affected } = await this.rows.update(
      { id, status: 'failed' },
      { status: 'ingesting', error: null, progress: 0 },
    );
    const asset = await this.get(id);
    if (!affected) {
      throw new ConflictError(`only a failed ingest can be tried again, and this asset is ${asset.status}`);
    }
    return asset;
  }

  /** Finishes the deletions, and clears away the uploads, that a crash cut short. */
  async sweep(): Promise<void> {
    await this.rows.update(
      { status: 'receiving', updatedAt: Raw((at) => `${at} < now() - ${ABANDONED}`) },
      { status: 'deleting' },
    );
    for (const { id } of await this.rows.findBy({ status: 'deleting' })) await this.erase(id);
  }

  private async erase(id: string): Promise<void> {
    await this.media.remove(this.media.assetFolder(id));
    await this.rows.delete({ id });
  }
}
