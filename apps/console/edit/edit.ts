// An edit made ready to show: its list read, its reels bound to assets, and its plan asked of the service.
import {
  BLACK_REEL,
  type Edl,
  type EdlEvent,
  type Notice,
  readEdl,
  resolveTimeline,
  SourceFinder,
  sourceNames,
  type Timeline,
} from '#edl';
import { formatFrameRate } from '#timecode';
import { assetUrl, get, hasStatus, NOT_FOUND, send, url } from '../api/client.js';
import type { Asset, ConformPlan, EdlSummary, JobRequest, Page, Video } from '../api/types.js';
import { hasOwnTimecode, writeClipList } from './clip-list.js';
import type { Draft, EdlFile } from './draft.js';

export interface Edit {
  name: string;
  text: string;
  edl: Edl;
  timeline: Timeline;
  /** Each source by its most telling name, in order of first use. */
  reels: Map<string, Asset | undefined>;
}

export type ConformOptions = Omit<Extract<JobRequest, { type: 'conform' }>, 'type' | 'edlId' | 'reels'>;

const LIBRARY_PAGE = 500;

export const sourceOf = (event: EdlEvent): string => sourceNames(event)[0] ?? BLACK_REEL;

const findReady = (search?: string): Promise<Page<Asset>> =>
  get(url('/v1/assets', { status: 'ready', limit: LIBRARY_PAGE, search }));

/** As the service does it: by reel before name, and the newest first. */
function match(event: EdlEvent, assets: Asset[]): Asset | undefined {
  const byReel = assets.flatMap((asset) => (asset.reel ? [[asset.reel, asset] as const] : []));
  return new SourceFinder([...byReel, ...assets.map((asset) => [asset.name, asset] as const)]).find(event)?.sources[0];
}

async function findSource(event: EdlEvent, newest: Page<Asset>): Promise<Asset | undefined> {
  const found = match(event, newest.items);
  if (found || newest.total <= LIBRARY_PAGE) return found;
  const stems = sourceNames(event).map((name) => name.replace(/(?<=.)\.[^.]*$/, '').slice(0, 255));
  const pages = await Promise.all(stems.map(findReady));
  const candidates = pages.flatMap(({ items }) => items);
  return match(event, candidates);
}

async function assetIfThere(id: string, newest: Page<Asset>): Promise<Asset | undefined> {
  const listed = newest.items.find((asset) => asset.id === id);
  if (listed || newest.total <= LIBRARY_PAGE) return listed;
  return get<Asset>(assetUrl(id)).catch((error) => {
    if (hasStatus(error, NOT_FOUND)) return undefined;
    throw error;
  });
}

async function bind(edl: Edl, chosen: Record<string, string>): Promise<Edit['reels']> {
  const newest = await findReady();
  const reels: Edit['reels'] = new Map();
  for (const event of edl.events) {
    const name = sourceOf(event);
    if (name === BLACK_REEL || reels.has(name)) continue;
    const finding = Object.hasOwn(chosen, name) ? assetIfThere(chosen[name], newest) : findSource(event, newest);
    reels.set(name, await finding);
  }
  return reels;
}

/** An event's fault is found once for each of its channels. */
function distinct(notices: Notice[]): Notice[] {
  return [...new Map(notices.map((notice) => [`${notice.line} ${notice.message}`, notice])).values()];
}

export async function loadEdit({ title, clips, file }: Draft): Promise<Edit | null> {
  if (!file && !clips.length) return null;
  const { name, text, reels: chosen }: EdlFile = file ?? { name: `${title}.edl`, ...writeClipList(title, clips) };
  const guessed = readEdl(text);
  const reels = await bind(guessed, chosen);
  // A CMX list does not state its rate.
  const videos = [...reels.values()].flatMap((asset) => asset?.video ?? []).filter(hasOwnTimecode);
  const model = file ? (videos.find(({ codec }) => codec.startsWith('mpeg')) ?? videos.at(0)) : clips[0].video;
  const rateOf = (event: EdlEvent): Video['frameRate'] | undefined => reels.get(sourceOf(event))?.video?.frameRate;
  const edl = guessed.format === 'cmx3600' ? readEdl(text, model?.frameRate, rateOf) : guessed;
  const resolved = resolveTimeline(edl);
  const timeline = { ...resolved, faults: distinct(resolved.faults), warnings: distinct(resolved.warnings) };
  return { name, text, edl, timeline, reels };
}

export function reelIds({ reels }: Edit): Record<string, string> {
  return Object.fromEntries([...reels].flatMap(([name, asset]) => (asset ? [[name, asset.id]] : [])));
}

/** Stores the list in the service, and gives the request that conforms it. */
export async function conformRequest(edit: Edit, options: ConformOptions): Promise<JobRequest & { edlId: string }> {
  const address = url('/v1/edls', { name: edit.name, rate: formatFrameRate(edit.edl.rate) });
  const { id } = await send<EdlSummary>('POST', address, edit.text);
  return { type: 'conform', edlId: id, reels: reelIds(edit), ...options };
}

/** The service plans only a list that it holds, so the list is stored for that long. */
export async function planEdit(edit: Edit, options: ConformOptions): Promise<ConformPlan> {
  const request = await conformRequest(edit, options);
  try {
    return await send<ConformPlan>('POST', '/v1/plans', request);
  } finally {
    await send('DELETE', `/v1/edls/${request.edlId}`);
  }
}
