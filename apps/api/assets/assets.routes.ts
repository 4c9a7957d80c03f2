import { basename } from 'node:path';
import { Controller, Inject, Req, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { Request, Response } from 'express';
import type { z } from 'zod';
import { Assets, Jobs, MediaStore } from '#catalog';
import { TaskQueue } from '#queue';
import { Config, Dispatcher } from '#service';
import { CheckedBody, CheckedQuery, Id, limitedBody } from '../http/input.js';
import { presentPage } from '../http/page.js';
import { HttpError } from '../http/problem.js';
import { Route } from '../http/route.js';
import { DownloadQuery, type Page } from '../http/schemas.js';
import { sendFile, whileConnected } from '../http/send-file.js';
import { Asset, AssetChange, AssetQuery, ImportRequest, Lineage, UploadQuery } from './assets.schemas.js';
import { openUnderRoots } from './import-file.js';
import { presentAsset } from './present.js';

const IMPORT_CHUNK_BYTES = 2 ** 20;
const ROOM_CHECK_BYTES = 16 * 2 ** 20;

@ApiTags('assets')
@Controller('v1/assets')
export class AssetRoutes {
  constructor(
    @Inject(Config) private readonly config: Config,
    @Inject(Assets) private readonly assets: Assets,
    @Inject(Jobs) private readonly jobs: Jobs,
    @Inject(MediaStore) private readonly media: MediaStore,
    @Inject(TaskQueue) private readonly queue: TaskQueue,
    @Inject(Dispatcher) private readonly dispatcher: Dispatcher,
  ) {}

  @Route('POST', 'Upload a file, and start its ingest', {
    takes: 'application/octet-stream',
    gives: Asset,
    status: 201,
  })
  upload(@CheckedQuery(UploadQuery) details: z.output<typeof UploadQuery>, @Req() request: Request): Promise<Asset> {
    const content = limitedBody(request, this.config.maxUploadBytes);
    return this.store(details, content, Number(request.headers['content-length'] ?? 0));
  }

  @Route('POST import', "Copy in a file from the server's disks, and start its ingest", { gives: Asset, status: 201 })
  async import(
    @CheckedBody(ImportRequest) body: z.output<typeof ImportRequest>,
    @Res() response: Response,
  ): Promise<void> {
    const { path, name = basename(path), ...details } = body;
    const file = await openUnderRoots(path, this.config.importRoots);
    try {
      // The connection is silent for as long as the copy takes.
      response.setTimeout(0);
      const content = file.createReadStream({
        highWaterMark: IMPORT_CHUNK_BYTES,
        autoClose: false,
        signal: whileConnected(response),
      });
      // The reader gets any error through its loop, but an abort can come before or after that.
      content.on('error', () => undefined);
      const { size } = await file.stat();
      response.json(await this.store({ name, ...details }, content, size));
    } finally {
      await file.close();
    }
  }

  @Route('GET', 'List and search the assets', { lists: Asset })
  async list(@CheckedQuery(AssetQuery) query: z.output<typeof AssetQuery>): Promise<Page<Asset>> {
    return presentPage(await this.assets.list(query), presentAsset);
  }

  @Route('GET :id', 'An asset', { gives: Asset })
  async get(@Id() id: string): Promise<Asset> {
    return presentAsset(await this.assets.get(id));
  }

  @Route('PATCH :id', 'Change its name or reel', { gives: Asset })
  async change(@Id() id: string, @CheckedBody(AssetChange) change: z.output<typeof AssetChange>): Promise<Asset> {
    return presentAsset(await this.assets.change(id, change));
  }

  @Route('DELETE :id', 'Delete it and its files; 409 while a job needs it')
  remove(@Id() id: string): Promise<void> {
    return this.assets.remove(id);
  }

  @Route('POST :id/retry', 'Try a failed ingest again', { gives: Asset })
  async retry(@Id() id: string): Promise<Asset> {
    await this.queue.forget({ kind: 'ingest', assetId: id });
    const asset = await this.assets.reingest(id);
    await this.dispatcher.ingest(id);
    return presentAsset(asset);
  }

  @Route('GET :id/content', 'The original; takes Range', { gives: 'application/octet-stream' })
  async content(
    @Id() id: string,
    @CheckedQuery(DownloadQuery) query: { download?: boolean },
    @Res() response: Response,
  ): Promise<void> {
    const { facts, name } = await this.assets.get(id);
    const mediaType = facts?.mediaType ?? 'application/octet-stream';
    await sendFile(response, this.media.original(id), mediaType, query.download ? name : undefined);
  }

  @Route('GET :id/lineage', 'The job and sources that made it, and the jobs and assets made from it', {
    gives: Lineage,
  })
  async lineage(@Id() id: string): Promise<Lineage> {
    const { assets, jobs } = this;
    const { jobId } = await assets.get(id);
    const [maker, users] = await Promise.all([jobId ? jobs.find(jobId) : null, jobs.using(id)]);
    const derived = users.flatMap((job) => job.outputAssetId ?? []);
    return { madeBy: jobId, sources: maker?.inputAssetIds ?? [], usedBy: users.map((job) => job.id), derived };
  }

  private async store(
    details: z.output<typeof UploadQuery>,
    content: AsyncIterable<Uint8Array>,
    expectedBytes: number,
  ): Promise<Asset> {
    await this.checkRoom(expectedBytes);
    const asset = await this.assets.receive(details, this.whileThereIsRoom(content));
    await this.dispatcher.ingest(asset.id);
    return presentAsset(asset);
  }

  private async checkRoom(neededBytes: number): Promise<void> {
    if (!(await this.media.hasRoom(neededBytes))) throw new HttpError(507, 'the disk has no room for it');
  }

  private async *whileThereIsRoom(content: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    let uncheckedBytes = 0;
    for await (const chunk of content) {
      yield chunk;
      uncheckedBytes += chunk.length;
      if (uncheckedBytes < ROOM_CHECK_BYTES) continue;
      uncheckedBytes = 0;
      await this.checkRoom(0);
    }
  }
}
