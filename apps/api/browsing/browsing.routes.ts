import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { Controller, Inject, Param, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { Response } from 'express';
import type { z } from 'zod';
import { type AssetRow, Assets, ConflictError, MediaStore, NotFoundError } from '#catalog';
import { DerivedFiles, type VideoFacts } from '#jobs';
import type { TimecodeMap } from '#container';
import { InputError } from '#support';
import { framesToLabel, parseTimecode, timebaseOf, timecodeFault, timecodeToFrames } from '#timecode';
import { CheckedQuery, Id } from '../http/input.js';
import { HttpError } from '../http/problem.js';
import { Route } from '../http/route.js';
import { sendFile, whileConnected } from '../http/send-file.js';
import { ServerThreads } from '../threads/server-threads.js';
import {
  Damage,
  FrameQuery,
  IndexEntry,
  Offsets,
  OffsetsQuery,
  PictureQuery,
  PlayoutQuery,
} from './browsing.schemas.js';
import { Pacer } from './pacer.js';

type Picture = z.output<typeof PictureQuery>;
type Playout = z.output<typeof PlayoutQuery>;
type Span = z.output<typeof OffsetsQuery>;

interface ReadyAsset {
  asset: AssetRow;
  files: DerivedFiles;
}

/** Browsing asks about one asset many times a second, so the database is asked again only after this long. */
const RECALL_MS = 2000;

/** An out point names the frame after the last, which the asset need not have. */
function outPoint(labels: TimecodeMap, label: string, { frameRate, dropFrame }: VideoFacts): number {
  const timecode = parseTimecode(label);
  const timebase = timebaseOf(frameRate, dropFrame);
  if (!timecode || timecodeFault(timecode, timebase)) {
    throw new InputError(`to: ${label} is not a timecode at the asset's rate`);
  }
  return labels.find(framesToLabel(timecodeToFrames(timecode, timebase) - 1, timebase)) + 1;
}

/** What ingest made of an asset. */
@ApiTags('browsing')
@Controller('v1/assets')
export class BrowsingRoutes {
  private readonly recent = new Map<string, ReadyAsset>();

  constructor(
    @Inject(Assets) private readonly assets: Assets,
    @Inject(MediaStore) private readonly media: MediaStore,
    @Inject(ServerThreads) private readonly threads: ServerThreads,
  ) {}

  @Route('GET :id/index', "A frame's index entry, by timecode or number", { gives: IndexEntry })
  async index(@Id() id: string, @CheckedQuery(FrameQuery) query: z.output<typeof FrameQuery>): Promise<IndexEntry> {
    const { files, frame } = await this.locate(id, query, 'video');
    const entry = files.frames.find(frame);
    return { ...entry, trackOffset: files.offsets('video', entry.coded, 0).offsets[0] };
  }

  @Route('GET :id/frame', 'A frame of the original as PNG, by timecode or number', { gives: 'image/png' })
  async frame(@Id() id: string, @CheckedQuery(PictureQuery) query: Picture, @Res() response: Response): Promise<void> {
    const { asset, files, video, frame } = await this.locate(id, query);
    const spec = { ...this.source(asset), folder: files.folder, video, frame, width: query.width };
    const png = await this.threads.quick.run('renderFrame', spec, { signal: whileConnected(response) });
    response.type('png').set('Cache-Control', 'private, max-age=3600').send(Buffer.from(png));
  }

  @Route('GET :id/thumbnail', 'A small picture of it', { gives: 'image/jpeg' })
  async thumbnail(@Id() id: string, @Res() response: Response): Promise<void> {
    const { asset, files } = await this.ready(id);
    if (asset.kind === 'audio') throw new NotFoundError(`${asset.name} has no pictures`);
    await sendFile(response, files.thumbnail, 'image/jpeg');
  }

  @Route('GET :id/proxy', 'The browse proxy: MPEG-2 I frames, each with its sequence header; takes Range', {
    gives: 'video/mpeg',
  })
  async proxy(@Id() id: string, @Res() response: Response): Promise<void> {
    await sendFile(response, (await this.ready(id, 'proxy')).files.track('proxy'), 'video/mpeg');
  }

  @Route('GET :id/proxy/index', "Where the proxy's frames lie", { gives: Offsets })
  proxyIndex(@Id() id: string, @CheckedQuery(OffsetsQuery) span: Span): Promise<Offsets> {
    return this.offsets(id, 'proxy', span);
  }

  @Route('GET :id/proxy/sound', "The proxy's sound, as Layer II; takes Range", { gives: 'audio/mpeg' })
  async sound(@Id() id: string, @Res() response: Response): Promise<void> {
    await sendFile(response, (await this.ready(id, 'proxy-sound')).files.track('proxy-sound'), 'audio/mpeg');
  }

  @Route('GET :id/proxy/sound/index', "Where the frames of the proxy's sound lie", { gives: Offsets })
  soundIndex(@Id() id: string, @CheckedQuery(OffsetsQuery) span: Span): Promise<Offsets> {
    return this.offsets(id, 'proxy-sound', span);
  }

  @Route('GET :id/tracks/:track', 'One track as a PES file, an access unit to a packet; takes Range', {
    gives: 'application/octet-stream',
  })
  async track(@Id() id: string, @Param('track') track: string, @Res() response: Response): Promise<void> {
    await sendFile(response, (await this.ready(id, track)).files.track(track), 'application/octet-stream');
  }

  @Route('GET :id/tracks/:track/index', "Where a track's packets lie, in coded order", { gives: Offsets })
  trackIndex(
    @Id() id: string,
    @Param('track') track: string,
    @CheckedQuery(OffsetsQuery) span: Span,
  ): Promise<Offsets> {
    return this.offsets(id, track, span);
  }

  @Route('GET :id/damage', 'The damage that ingest found, by timecode', { gives: Damage })
  async damage(@Id() id: string): Promise<Damage> {
    const { asset, files } = await this.ready(id);
    const total = asset.facts?.damagedFrames ?? 0;
    return { items: total ? await files.damage() : [], total };
  }

  @Route('GET :id/playout', 'From one timecode to another, frame-exact and restamped', { gives: 'video/mp2t' })
  async playout(
    @Id() id: string,
    @CheckedQuery(PlayoutQuery) query: Playout,
    @Res() response: Response,
  ): Promise<void> {
    const first = query.from ? { timecode: query.from } : { frame: 0 };
    const { asset, files, video, frame: from } = await this.locate(id, first, 'video');
    const labels = files.timecode(video);
    const to = query.to ? outPoint(labels, query.to, video) : video.frames;
    if (to <= from) throw new InputError('`to` must come after `from`');
    if (this.threads.playout.full) throw new HttpError(503, 'too many playouts are running', { 'Retry-After': '5' });
    const spec = { ...this.source(asset), video, from, to, start: query.start ?? labels.labelAt(from) };
    const signal = whileConnected(response);
    const pacer = new Pacer();
    async function onChunk(bytes: Uint8Array): Promise<void> {
      if (!response.headersSent) response.set({ 'Content-Type': 'video/mp2t', 'Cache-Control': 'no-store' });
      for await (const piece of query.paced ? pacer.release(bytes, signal) : [bytes]) {
        if (!response.write(piece)) await once(response, 'drain', { signal });
      }
    }
    await this.threads.playout.run('playOut', spec, { signal, onChunk });
    response.end();
  }

  private source({ id, name, program }: AssetRow): { input: string; name: string; program?: number } {
    return { input: this.media.original(id), name, program: program ?? undefined };
  }

  /** A ready asset changes only its names, which serve here for messages alone, until its files are deleted. */
  private async recall(id: string): Promise<ReadyAsset> {
    const known = this.recent.get(id);
    if (known && existsSync(known.files.folder)) return known;
    const { assets, media } = this;
    const asset = await assets.get(id);
    if (asset.status !== 'ready') throw new ConflictError(asset.error ?? `${asset.name} is still being ingested`);
    const found = { asset, files: new DerivedFiles(media.derivedFolder(id), asset.name) };
    this.recent.set(id, found);
    setTimeout(() => this.recent.delete(id), RECALL_MS).unref();
    return found;
  }

  private async ready(id: string, track?: string): Promise<ReadyAsset> {
    const { asset, files } = await this.recall(id);
    if (track && !asset.tracks.some(({ name }) => name === track)) {
      throw new NotFoundError(`${asset.name} has no stored ${track} track`);
    }
    return { asset, files };
  }

  private async locate(
    id: string,
    { frame, timecode }: z.output<typeof FrameQuery>,
    track?: string,
  ): Promise<ReadyAsset & { video: VideoFacts; frame: number }> {
    if ((frame === undefined) === (timecode === undefined)) throw new HttpError(400, 'give either timecode or frame');
    const { asset, files } = await this.ready(id, track);
    const video = asset.facts?.video;
    if (!video) throw new NotFoundError(`${asset.name} has no video`);
    const found = frame ?? files.timecode(video).find(timecode ?? '');
    if (found >= video.frames) throw new InputError(`${asset.name} has frames 0 to ${video.frames - 1}`);
    return { asset, files, video, frame: found };
  }

  private async offsets(id: string, track: string, { from, count }: Span): Promise<Offsets> {
    return (await this.ready(id, track)).files.offsets(track, from, count);
  }
}
