import { Inject, Injectable } from '@nestjs/common';
import { type AssetRow, Assets, Edls, MediaStore, type NewJob } from '#catalog';
import { type AssetKind, jobOptions, parseSpec, PRESET_NAMES } from '#jobs';
import { sourceNames } from '#edl';
import { InputError } from '#support';
import { toPortable } from '#service';
import { EdlReader, faultyEdl } from '../edls/edl-reader.js';
import { namesInRequest } from './job-fields.js';
import type { CheckedJobRequest } from './jobs.schemas.js';

const MAX_STEM_LENGTH = 200;

type Options = Record<string, unknown>;

/** The files that a job reads. */
class Inputs {
  readonly rows = new Map<string, AssetRow>();
  /** What users call them, by path. */
  readonly names: Record<string, string> = {};

  constructor(
    private readonly assets: Assets,
    private readonly media: MediaStore,
  ) {}

  async path(field: string, id: string, kinds: readonly AssetKind[]): Promise<string> {
    const asset = this.rows.get(id) ?? (await this.assets.find(id));
    if (!asset) throw new InputError(`${field}: no asset has the id ${id}`);
    if (asset.status === 'failed') throw new InputError(`${field}: its ingest failed: ${asset.error}`);
    const { name, kind } = asset;
    if (kind && !kinds.includes(kind)) throw new InputError(`${field}: ${name} is ${kind}, not ${kinds.join(' or ')}`);
    const path = this.media.original(asset.id);
    this.rows.set(asset.id, asset);
    this.names[path] = name;
    return path;
  }

  /** A job reads one programme number from all its multiplexes. */
  program(): number | undefined {
    const numbers = [...new Set([...this.rows.values()].flatMap(({ program }) => program ?? []))];
    if (numbers.length > 1) {
      throw new InputError(`one job cannot read programmes ${numbers.join(' and ')}; transcode or repair one first`);
    }
    return numbers[0];
  }
}

function checkTranscode({ bitrate, preset }: CheckedJobRequest & { type: 'transcode' }): void {
  if (!bitrate && !preset) throw new InputError('a transcode needs a bitrate or a preset');
  if (preset !== undefined && !PRESET_NAMES.some((name) => name === preset)) {
    throw new InputError(`preset: choose from ${PRESET_NAMES.join(', ')}`);
  }
}

/** Turns a request, which names assets, into a job's specification, which names files. */
@Injectable()
export class JobPreparer {
  constructor(
    @Inject(Assets) private readonly assets: Assets,
    @Inject(Edls) private readonly edls: Edls,
    @Inject(MediaStore) private readonly media: MediaStore,
    @Inject(EdlReader) private readonly lists: EdlReader,
  ) {}

  async prepare(request: CheckedJobRequest): Promise<NewJob> {
    const { type, format, priority, reel = null, webhook = null } = request;
    if (request.type === 'transcode') checkTranscode(request);
    const inputs = new Inputs(this.assets, this.media);
    const spec = await parseSpec({ ...(await this.optionsOf(request, inputs)), type, output: `output.${format}` });
    const edlId = request.type === 'conform' ? request.edlId : null;
    const source = edlId ? inputs.names[this.media.edl(edlId.toLowerCase())] : Object.values(inputs.names)[0];
    const stem = [...source.replace(/(?<=.)\.[^.]*$/, '')].slice(0, MAX_STEM_LENGTH).join('');
    return {
      type,
      name: request.name ?? `${stem}-${type}.${format}`,
      reel,
      priority,
      request,
      webhook,
      edlId,
      spec: toPortable(spec, this.media.root),
      inputAssetIds: [...inputs.rows.keys()],
    };
  }

  /** Takes only what the job's declaration offers over HTTP, so no path can come from the request. */
  private async optionsOf(request: CheckedJobRequest, inputs: Inputs): Promise<Options> {
    const given: Options = request;
    const options = request.type === 'conform' ? await this.conformOptions(request.edlId, request.reels, inputs) : {};
    for (const [name, field] of Object.entries((await jobOptions(request.type)).fields)) {
      if (!field.asset) {
        for (const known of namesInRequest(name, field)) options[known] = given[known] ?? options[known];
        continue;
      }
      const { field: idField, kinds } = field.asset;
      const ids = given[idField] as string | string[] | undefined;
      // A conform's list and reels are there already.
      if (ids === undefined || name in options) continue;
      const paths: string[] = [];
      for (const id of [ids].flat()) paths.push(await inputs.path(idField, id, kinds));
      options[name] = field.count ? paths : paths[0];
    }
    return { ...options, program: options.program ?? inputs.program(), names: inputs.names };
  }

  private async conformOptions(
    edlId: string,
    chosen: Record<string, string> | undefined,
    inputs: Inputs,
  ): Promise<Options> {
    const row = await this.edls.get(edlId).catch((error: Error) => {
      throw error instanceof InputError ? new InputError(`edlId: ${error.message}`) : error;
    });
    const edl = await this.lists.readStored(row, chosen);
    const { bound, missing } = await this.lists.bindReels(edl, chosen);
    const unbound = missing.map((reel) => ({
      line: edl.events.find((event) => sourceNames(event)[0] === reel)?.line ?? 0,
      message: `no asset has the reel ${reel}`,
    }));
    if (unbound.length) throw faultyEdl(row.name, unbound);
    const reels: [string, string][] = [];
    for (const [reel, id] of bound) {
      reels.push([reel, await inputs.path(`reel ${reel}`, id, ['video', 'audio', 'image'])]);
    }
    const path = this.media.edl(row.id);
    inputs.names[path] = row.name;
    return { edl: path, reels: Object.fromEntries(reels), rate: edl.rate };
  }
}
