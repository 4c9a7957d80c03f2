// Turns a request, which names assets, into the chain's specification, which names files.
import type { AssetRow, Catalog, NewJob } from '#catalog';
import { type AssetKind, PRESET_NAMES } from '#jobs';
import { sourceNames } from '#edl';
import { InputError, parseBitRate } from '#support';
import { toPortable } from '#service';
import type { CheckedJobRequest } from './contract.js';
import { bindReels, faultyEdl, readStoredEdl } from './edl-binding.js';

const MAX_STEM_LENGTH = 200;
/** The fields of a request that are the service's own; the rest are options of the chain, under the same names. */
const SERVICE_FIELDS = [
  'name',
  'reel',
  'priority',
  'webhook',
  'format',
  'assetId',
  'assetIds',
  'audioId',
  'imageId',
  'edlId',
  'reels',
];
const RATE_FIELDS = ['bitrate', 'maxBitrate', 'muxRate', 'audioBitrate'];

/** The files that a job reads. */
class Inputs {
  readonly assets = new Map<string, AssetRow>();
  /** What users call them, by path. */
  readonly names: Record<string, string> = {};

  constructor(private readonly catalog: Catalog) {}

  async path(field: string, id: string, ...kinds: AssetKind[]): Promise<string> {
    const asset = this.assets.get(id) ?? (await this.catalog.assets.find(id));
    if (!asset) throw new InputError(`${field}: no asset has the id ${id}`);
    if (asset.status === 'failed') throw new InputError(`${field}: its ingest failed: ${asset.error}`);
    const { name, kind } = asset;
    if (kind && !kinds.includes(kind)) throw new InputError(`${field}: ${name} is ${kind}, not ${kinds.join(' or ')}`);
    const path = this.catalog.media.original(asset.id);
    this.assets.set(asset.id, asset);
    this.names[path] = name;
    return path;
  }

  async conform(edlId: string, chosen: Record<string, string> | undefined): Promise<object> {
    const row = await this.catalog.edls.get(edlId).catch((error: Error) => {
      throw error instanceof InputError ? new InputError(`edlId: ${error.message}`) : error;
    });
    const edl = await readStoredEdl(this.catalog, row, chosen);
    const { bound, missing } = await bindReels(this.catalog, edl, chosen);
    const unbound = missing.map((reel) => ({
      line: edl.events.find((event) => sourceNames(event)[0] === reel)?.line ?? 0,
      message: `no asset has the reel ${reel}`,
    }));
    if (unbound.length) throw faultyEdl(row.name, unbound);
    const reels: [string, string][] = [];
    for (const [reel, id] of bound) reels.push([reel, await this.path(`reel ${reel}`, id, 'video', 'audio', 'image')]);
    const path = this.catalog.media.edl(row.id);
    this.names[path] = row.name;
    return { edl: path, reels: Object.fromEntries(reels), rate: edl.rate };
  }

  /** A job reads one programme number from all its multiplexes. */
  program(): number | undefined {
    const numbers = [...new Set([...this.assets.values()].flatMap(({ program }) => program ?? []))];
    if (numbers.length > 1)
      throw new InputError(`one job cannot read programmes ${numbers.join(' and ')}; transcode or repair one first`);
    return numbers[0];
  }
}

async function filesOf(request: CheckedJobRequest, inputs: Inputs): Promise<object> {
  const files: Record<string, unknown> =
    request.type === 'conform' ? { ...(await inputs.conform(request.edlId, request.reels)) } : {};
  const kinds: AssetKind[] = request.type === 'decode' || request.type === 'encode' ? ['video', 'audio'] : ['video'];
  if ('assetId' in request) files.input = await inputs.path('assetId', request.assetId, ...kinds);
  if ('imageId' in request && request.imageId) files.image = await inputs.path('imageId', request.imageId, 'image');
  if ('audioId' in request && request.audioId) files.audio = await inputs.path('audioId', request.audioId, 'audio');
  if ('assetIds' in request)
    files.inputs = await Promise.all(request.assetIds.map((id) => inputs.path('assetIds', id, 'video')));
  return files;
}

function optionsOf(request: CheckedJobRequest): object {
  const options = Object.fromEntries(Object.entries(request).filter(([field]) => !SERVICE_FIELDS.includes(field)));
  for (const field of RATE_FIELDS)
    if (typeof options[field] === 'string') options[field] = parseBitRate(options[field]);
  if (request.type === 'transcode' && !request.bitrate && !request.preset)
    throw new InputError('a transcode needs a bitrate or a preset');
  if ('preset' in request && !PRESET_NAMES.some((name) => name === request.preset)) {
    throw new InputError(`preset: choose from ${PRESET_NAMES.join(', ')}`);
  }
  return options;
}

export async function prepareJob(catalog: Catalog, request: CheckedJobRequest): Promise<NewJob> {
  const { type, format, priority, reel = null, webhook = null } = request;
  const inputs = new Inputs(catalog);
  const options = {
    ...optionsOf(request),
    ...(await filesOf(request, inputs)),
    program: inputs.program(),
    names: inputs.names,
  };
  const edlId = request.type === 'conform' ? request.edlId : null;
  const source = edlId ? inputs.names[catalog.media.edl(edlId.toLowerCase())] : Object.values(inputs.names)[0];
  const stem = [...source.replace(/(?<=.)\.[^.]*$/, '')].slice(0, MAX_STEM_LENGTH).join('');
  return {
    type,
    name: request.name ?? `${stem}-${type}.${format}`,
    reel,
    priority,
    request,
    webhook,
    edlId,
    spec: toPortable({ ...options, type, output: `output.${format}` }, catalog.media.root),
    inputAssetIds: [...inputs.assets.keys()],
  };
}
