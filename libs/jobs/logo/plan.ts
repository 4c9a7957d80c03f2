// Splits a logo job at I frames. Reads no pictures.
import type { FrameEntry, VideoMedia, VideoTrack } from '#container';
import { loadOverlay, type Overlay } from '#picture';
import { chooseCuts } from '#pipeline/segment';
import { readSequenceHeader } from '#video';
import { debtCeilings, measureHeadroom } from './headroom.js';
import type { Allowance, FramePlan, LogoSegment, LogoShared, VbvHeadroom } from './model.js';
import type { LogoSpec } from './options.js';
import { gainsOf, type Showing } from './showing.js';

/** Long enough to pay off an I frame's debt gently, and to make little of coding the I frames at its ends twice. */
const LEAST_SEGMENT_FRAMES = 84;
/** The most that a boundary's I frame may owe, as a share of the bits of the frames up to the next I frame. */
const MOST_BORROWED_SHARE = 0.1;
/** About the share of their bits that the macroblocks under a logo save in P and B pictures, where it stands still. */
const SAVED_SHARE = 0.35;

/**
 * The overlays for the frames shown, and each sequence's place among them. Sequences of one shape and colour share one.
 */
async function loadOverlays(
  spec: LogoSpec,
  video: VideoTrack,
  shown: readonly FrameEntry[],
): Promise<[Overlay[], Map<number, number>]> {
  const overlays: Overlay[] = [];
  const looks: string[] = [];
  const places = new Map<number, number>();
  for (const index of new Set(shown.map((frame) => frame.sequence))) {
    const sequence = readSequenceHeader(video.sequences[index].header);
    const look = `${sequence.aspectRatioInformation} ${sequence.display?.colour?.[2]}`;
    if (!looks.includes(look)) {
      looks.push(look);
      overlays.push(await loadOverlay(spec, sequence, spec.names?.[spec.image]));
    }
    places.set(index, looks.indexOf(look));
  }
  return [overlays, places];
}

/** The place after an I frame and the B frames that are shown before it. */
function endOfLeadIn(frames: readonly FrameEntry[], start: number): number {
  let end = start + 1;
  while (frames[end]?.type === 'B') end++;
  return end;
}

/**
 * The `coded` places of the I frames at which segments meet; -1 stands for the stream's start, and its length for its
 * end. They run on a GOP past the logo, whose stuffing can then pay for it.
 */
function chooseBoundaries(frames: readonly FrameEntry[], shown: readonly FrameEntry[]): number[] {
  const entries = frames.filter((frame) => frame.type === 'I' && frame.decodeFrom === frame.coded);
  const first = entries.findLast((frame) => frame.display < shown[0].display)?.coded ?? -1;
  const last = entries.filter((frame) => frame.display > shown[shown.length - 1].display)[1]?.coded ?? frames.length;
  const candidates = entries.map(({ coded }) => ({ at: coded, leastFrames: LEAST_SEGMENT_FRAMES }));
  const cuts = chooseCuts(candidates, { first, end: last }, LEAST_SEGMENT_FRAMES / 2);
  return [first, ...cuts.map(({ at }) => at), last];
}

/**
 * What the I frame at `start` may borrow from the segment after it. `logoShare` is the share of the picture that the
 * logo covers.
 */
function boundaryAllowance(
  frames: readonly FrameEntry[],
  headrooms: VbvHeadroom[][],
  start: number,
  end: number,
  logoShare: number,
): Allowance {
  const leadInEnd = endOfLeadIn(frames, start);
  const leadIn = headrooms.slice(start, leadInEnd).flat();
  const slackBits = Math.min(...leadIn.map((headroom) => headroom.slackBits));
  const following = headrooms.slice(leadInEnd, end).flat();
  const freeBits = following.length ? debtCeilings(following, 0)[0] + following[0].stuffingBits : 0;
  let predictedBits = 0;
  for (let n = leadInEnd; n < end && frames[n].type !== 'I'; n++) predictedBits += 8 * frames[n].sizeBytes;
  const borrowing = (share: number): number => Math.floor(Math.min(slackBits, freeBits + share * predictedBits));
  return {
    softBits: borrowing(Math.min(SAVED_SHARE * logoShare, MOST_BORROWED_SHARE)),
    hardBits: borrowing(MOST_BORROWED_SHARE),
  };
}

export async function planLogo(
  spec: LogoSpec,
  media: VideoMedia,
  showing: Showing,
): Promise<{ shared: LogoShared; segments: LogoSegment[] }> {
  const { video, name } = media;
  const { frames, format, constantRate } = video;
  const shown = video.displayed.filter((frame) => gainsOf(showing, frame));
  const [overlays, overlayPlaces] = await loadOverlays(spec, video, shown);
  const headrooms = measureHeadroom(video);
  const plans = frames.map((frame): FramePlan => {
    const gains = gainsOf(showing, frame);
    return {
      type: frame.type,
      headrooms: headrooms[frame.coded],
      logo: gains && { overlay: overlayPlaces.get(frame.sequence) ?? 0, gains },
    };
  });
  const boundaries = chooseBoundaries(frames, shown);
  const logoShare = (overlays[0].width * overlays[0].height) / (format.width * format.height);
  boundaries.forEach((boundary, n) => {
    const start = Math.max(boundary, 0);
    if (plans[start]) {
      plans[start].boundary = boundaryAllowance(frames, headrooms, start, boundaries[n + 1] ?? start, logoShare);
    }
  });
  const ends = boundaries.map((start) => (start < 0 ? 0 : Math.min(endOfLeadIn(frames, start), frames.length)));
  const segments = boundaries.slice(0, -1).map((boundary, n): LogoSegment => {
    const start = Math.max(boundary, 0);
    const end = ends[n + 1];
    return {
      range: video.range(start, end),
      frames: plans.slice(start, end),
      leadIn: ends[n] - start,
      endsStream: end === frames.length,
    };
  });
  return { shared: { name, overlays, constantRate, first: ends[0], end: ends[ends.length - 1] }, segments };
}
