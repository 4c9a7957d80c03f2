// A list built from marks, and its CMX 3600 form.
import { BLACK_REEL, type Channel, type EventToWrite, writeCmx } from '#edl';
import { framesToLabel, labelToFrames, standardFrameRate, timebaseOf } from '#timecode';
import type { Video } from '../api/types.js';
import { Clock } from '../assets/clock.js';
import { clamp, perSecond } from '../common/format.js';

type Timing = Pick<Video, 'frameRate' | 'dropFrame'>;

export interface MarkedClip {
  assetId: string;
  name: string;
  reel: string | null;
  video: Timing & Pick<Video, 'startTimecode' | 'timecodeJumps' | 'frames'>;
  /** Set where `video` and the marks are restated at the edit's rate: the asset's own frames to each of those. */
  scale?: number;
  /** Frames of the asset; `out` is exclusive. */
  in: number;
  out: number;
  /** 0 for a cut. A dissolve overlaps the end of the clip before, so it needs no frames beyond the marks. */
  dissolveFrames: number;
}

export interface PlacedClip extends MarkedClip {
  /** Its first frame in the programme. */
  start: number;
  mostDissolveFrames: number;
}

const RECORD_START = '10:00:00:00';
const CHANNELS: Channel[] = ['V', 'A1', 'A2'];
const MOST_DISSOLVE_FRAMES = 999;
const ROUNDING = 1e-9;
const REEL_LETTERS = 8;
const RESERVED_REELS = [BLACK_REEL, 'BLK', 'BLACK', 'AX'];

/** No timecode counts at a rate such as 10 Hz, so a conform labels such a reel at the list's rate. */
export const hasOwnTimecode = ({ frameRate }: Timing): boolean => !!standardFrameRate(perSecond(frameRate));

/** A clip of such a reel, as the list will count it. */
export function restated(clip: MarkedClip, { frameRate, dropFrame }: Timing): MarkedClip {
  const scale = perSecond(clip.video.frameRate) / perSecond(frameRate);
  const frames = Math.max(1, Math.floor(clip.video.frames / scale + ROUNDING));
  const firstShowing = (frame: number): number => Math.ceil(frame / scale - ROUNDING);
  const startTimecode = framesToLabel(0, timebaseOf(frameRate, dropFrame));
  const video = { frameRate, dropFrame, startTimecode, timecodeJumps: [], frames };
  const start = Math.min(firstShowing(clip.in), frames - 1);
  return { ...clip, video, scale, in: start, out: clamp(firstShowing(clip.out), start + 1, frames) };
}

/** Lays clips end to end. A dissolve that no longer fits is shortened; the first clip's is a fade from black. */
export function placeClips(clips: readonly MarkedClip[]): PlacedClip[] {
  let end = 0;
  let spare = Infinity;
  return clips.map((clip, n) => {
    const frames = clip.out - clip.in;
    const mostDissolveFrames = Math.min(frames, spare, MOST_DISSOLVE_FRAMES);
    const dissolveFrames = Math.min(clip.dissolveFrames, mostDissolveFrames);
    const start = n ? end - dissolveFrames : 0;
    end = start + frames;
    spare = frames - dissolveFrames;
    return { ...clip, start, dissolveFrames, mostDissolveFrames };
  });
}

/** A reel name for each asset that any CMX reader takes: its own where it can be, and never another's. */
function nameReels(clips: readonly MarkedClip[]): Map<string, string> {
  const reels = new Map<string, string>();
  const taken = new Set(RESERVED_REELS);
  for (const { assetId, reel, name } of clips) {
    if (reels.has(assetId)) continue;
    const given = (reel ?? name.replace(/\.[^.]*$/, '')).toUpperCase();
    const wanted = given.replace(/[^A-Z0-9_]+/g, '_').replace(/^_+|_+$/g, '') || 'REEL';
    let free = wanted.slice(0, REEL_LETTERS);
    for (let n = 2; taken.has(free); n++) free = `${wanted.slice(0, REEL_LETTERS - String(n).length)}${n}`;
    taken.add(free);
    reels.set(assetId, free);
  }
  return reels;
}

/** The list as CMX 3600, and the asset that each of its reels stands for. There must be a clip. */
export function writeClipList(
  title: string,
  clips: readonly MarkedClip[],
): { text: string; reels: Record<string, string> } {
  const { frameRate: rate, dropFrame } = clips[0].video;
  const timebase = timebaseOf(rate, dropFrame);
  const record = (frame: number): string => framesToLabel(labelToFrames(RECORD_START, timebase) + frame, timebase);
  const reels = nameReels(clips);
  const placed = placeClips(clips);
  /** The line for frames `from` up to `to` of the programme. */
  const line = (clip: PlacedClip | undefined, from: number, to: number): EventToWrite => {
    const source = (frame: number): string =>
      clip ? Clock.of(clip.video).label(clip.in, frame - clip.start) : framesToLabel(0, timebase);
    const reel = clip ? (reels.get(clip.assetId) as string) : BLACK_REEL;
    const times = { sourceIn: source(from), sourceOut: source(to), recordIn: record(from), recordOut: record(to) };
    return { reel, channels: CHANNELS, transition: 'cut', clipName: clip?.name, ...times };
  };
  const events = placed.flatMap((clip, n): EventToWrite[] => {
    const { start, dissolveFrames } = clip;
    const end = placed[n + 1]?.start ?? start + clip.out - clip.in;
    if (!dissolveFrames) return end > start ? [line(clip, start, end)] : [];
    return [
      line(placed[n - 1], start, start),
      { ...line(clip, start, end), transition: 'dissolve', transitionFrames: dissolveFrames },
    ];
  });
  return {
    text: writeCmx({ title, rate, dropFrame, events }),
    reels: Object.fromEntries([...reels].map(([id, reel]) => [reel, id])),
  };
}
