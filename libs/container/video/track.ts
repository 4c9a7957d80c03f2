// From a scan of the video to its index.
import { type FieldOrder, InputError, lastOrFirst, TICKS_PER_SECOND } from '#support';
import { formatFrameRate, sameFrameRate } from '#timecode';
import { fieldsShown } from '#video';
import type { OpenContext } from '../model/format.js';
import type {
  Carriage,
  DroppedRun,
  FrameEntry,
  Sequence,
  VideoFormat,
  VideoStretch,
  VideoTrack,
} from '../model/media.js';
import { wrapClock } from '../payload/pes.js';
import { entryOf, isConstantRate, setBufferFullness, setEntryPoints, setTimes } from './entries.js';
import { displayOrder, firstEntryPoint, pairFields, trimRaggedEnds } from './frames.js';
import { restoreLostPictures } from './lost-pictures.js';
import type { Picture } from './picture.js';
import { locateFrames } from './range.js';
import type { PictureScanner } from './scan.js';
import { fieldTicks, readVideoFormat } from './syntax.js';
import { chooseTimecode, type GopLabel, TimecodeMap } from './timecode-track.js';
import { type Epoch, findEpochs, type Stamp, Timeline } from './timeline.js';

/** No picture comes near this, even with a second's stuffing. */
const MAX_FRAME_BYTES = 64 * 2 ** 20;
const DROPPED_WORDING: Partial<Record<DroppedRun['reason'], string>> = {
  'no earlier reference': 'with no earlier reference',
  'cut short': 'cut short at the end',
};

export interface VideoCarriage {
  carriage: Carriage;
  pid?: number;
  descriptors?: Uint8Array;
  containerTimecode?: string;
}

export interface IndexedVideo {
  video: VideoTrack;
  timeline: Timeline;
  /** How long the frames that were dropped at the start would have been shown for. */
  droppedTicks: number;
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

const describeFormat = ({ mpeg, width, height, chroma, frameRate }: VideoFormat): string =>
  `MPEG-${mpeg} ${width}x${height} ${[...chroma].join(':')} at ${formatFrameRate(frameRate)}`;

function isCompatible(a: VideoFormat, b: VideoFormat): boolean {
  return (
    a.mpeg === b.mpeg &&
    a.width === b.width &&
    a.height === b.height &&
    a.chroma === b.chroma &&
    sameFrameRate(a.frameRate, b.frameRate)
  );
}

function checkedFormat(header: Uint8Array, name: string): VideoFormat {
  const format = readVideoFormat(header);
  if (typeof format === 'string') throw new InputError(`${name}: ${format}`);
  return format;
}

/**
 * The sequences that the frames use, with `sequence` renumbered to match. A header that differs in size or rate is
 * refused, unless the transport marks it as damaged or the next header takes it back; then the one before stays in
 * force.
 */
function usedSequences(
  frames: readonly Picture[],
  headers: readonly Uint8Array[],
  first: VideoFormat,
  name: string,
): Sequence[] {
  const sequences: Sequence[] = [];
  const places = new Map<number, number>();
  const fits = (format: VideoFormat | string): format is VideoFormat =>
    typeof format !== 'string' && isCompatible(first, format);
  let place = 0;
  for (const [n, frame] of frames.entries()) {
    if (frame.sizeBytes > MAX_FRAME_BYTES) {
      throw new InputError(`${name}: the picture at byte ${frame.offset} is over the limit of 64 MB`);
    }
    if (!places.has(frame.sequence)) {
      const header = headers[frame.sequence];
      const format = readVideoFormat(header);
      if (fits(format)) {
        places.set(frame.sequence, sequences.length);
        sequences.push({ format, header });
      } else if (frame.hasSequenceHeader && !frame.losses?.some((mark) => mark.offsetBytes < frame.headerBytes)) {
        const next = frames.find((other, m) => m > n && other.hasSequenceHeader);
        if (typeof format !== 'string' && !(next && fits(readVideoFormat(headers[next.sequence])))) {
          const change = `from ${describeFormat(first)} to ${describeFormat(format)}`;
          throw new InputError(
            `${name}: the video changes ${change} at byte ${frame.packetOffset}; split the file there`,
          );
        }
        frame.losses = [{ kind: 'flagged', offsetBytes: 0, lengthBytes: header.length }, ...(frame.losses ?? [])];
      }
    }
    place = places.get(frame.sequence) ?? place;
    frame.sequence = place;
  }
  return sequences;
}

function fieldOrderOf(displayed: readonly FrameEntry[], format: VideoFormat): FieldOrder {
  if (format.progressiveSequence) return 'progressive';
  // Pulldown swaps which field a frame starts with, but not the order in which fields are shown.
  const topFirst = displayed.filter((frame) => frame.topFieldFirst === (frame.startField % 2 === 0)).length;
  return 2 * topFirst >= displayed.length ? 'tff' : 'bff';
}

/**
 * A GOP's time_code is that of the first frame shown from it, even if that is one of the `leadingFields` that were
 * dropped.
 */
function gopLabels(entries: readonly FrameEntry[], frames: readonly Picture[], leadingFields: number): GopLabel[] {
  return entries
    .filter((entry) => entry.hasGopHeader)
    .map(({ coded, startField }) => {
      const first = entries[coded + 1]?.type === 'B' ? entries[coded + 1].startField : startField;
      return { timeCode: frames[coded].timeCode, period: Math.ceil((first - (coded === 0 ? leadingFields : 0)) / 2) };
    });
}

function stampsOf(displayed: readonly FrameEntry[], frames: readonly Picture[], ticksPerField: number): Stamp[] {
  const stamps: Stamp[] = [];
  for (const { coded, offset, startField } of displayed) {
    const { pts } = frames[coded];
    if (pts !== undefined) stamps.push({ offset, pts, timeTicks: startField * ticksPerField });
  }
  return stamps;
}

function warnings(
  dropped: readonly DroppedRun[],
  frames: readonly FrameEntry[],
  epochs: readonly Epoch[],
  ticksPerField: number,
): string[] {
  const texts = dropped.map(({ reason, pictures, sizeBytes }) => {
    const what = pictures
      ? `${counted(pictures, 'picture')} (${counted(sizeBytes, 'byte')})`
      : `${counted(sizeBytes, 'byte')} of video`;
    return `dropped ${what} ${DROPPED_WORDING[reason] ?? reason}`;
  });
  const damaged = frames.filter((frame) => frame.losses);
  const lost = damaged.filter((frame) => frame.standInHeader).length;
  if (damaged.length) {
    texts.push(
      `packets were lost or flagged in ${counted(damaged.length, 'frame')}, first frame ${damaged[0].display}`,
    );
  }
  if (lost) texts.push(`${counted(lost, 'lost picture header')} made up, to keep the timeline`);
  if (epochs.length > 1) {
    const where = Math.round(epochs[1].startTicks / ticksPerField / 2);
    texts.push(`${counted(epochs.length - 1, 'jump')} in the timestamps closed up, first at frame ${where}`);
  }
  return texts;
}

/** Why a scan gives no video; undefined if it does give some. */
export function whyNoVideo({ pictures, sequenceHeaders, scrambledPackets }: PictureScanner): string | undefined {
  if (firstEntryPoint(pictures) >= 0) return undefined;
  if (scrambledPackets > 0) return 'the video is scrambled';
  return sequenceHeaders.length
    ? 'the video has no I picture to start from'
    : 'no MPEG-1 or MPEG-2 sequence header was found in the video';
}

export function indexVideo(scan: PictureScanner, carried: VideoCarriage, context: OpenContext): IndexedVideo {
  const { name } = context;
  const fault = whyNoVideo(scan);
  if (fault) throw new InputError(`${name}: ${fault}`);
  const all = pairFields(scan.pictures);
  const entry = firstEntryPoint(all);
  const format = checkedFormat(scan.sequenceHeaders[all[entry].sequence], name);
  const { frames: whole, dropped, leadingFrames } = trimRaggedEnds(all, entry, scan.leadingBytes, format);
  if (whole.length === 0) throw new InputError(`${name}: the video ends inside its first picture`);
  const pictures = restoreLostPictures(whole, format);
  const sequences = usedSequences(pictures, scan.sequenceHeaders, format, name);

  const frames = pictures.map((picture, coded) =>
    entryOf(picture, coded, sequences[picture.sequence].format.progressiveSequence),
  );
  const displayed = displayOrder(frames);
  let fields = 0;
  displayed.forEach((frame, display) => {
    frame.display = display;
    frame.startField = fields;
    fields += frame.fields;
  });
  const ticksPerField = fieldTicks(format);
  const epochs = findEpochs(stampsOf(displayed, pictures, ticksPerField), 1.25 * ticksPerField);
  if (epochs.length) epochs[0].clockAtZero = wrapClock(epochs[0].clockAtZero);
  setTimes(frames, epochs[0]?.clockAtZero ?? 0, ticksPerField, format.lowDelay);
  setEntryPoints(frames, pictures);
  const constantRate = isConstantRate(frames, sequences);
  setBufferFullness(frames, sequences, constantRate);

  const warn = (text: string): void => void context.warnings.push(`${name}: ${text}`);
  warnings(dropped, frames, epochs, ticksPerField).forEach(warn);
  if (scan.scrambledPackets) warn(`${counted(scan.scrambledPackets, 'scrambled video packet')} taken as lost`);
  const length = Math.ceil(fields / 2);
  const leadingFields = leadingFrames.reduce((sum, b) => sum + fieldsShown(b, format.progressiveSequence), 0);
  const droppedFields = leadingFields + 2 * entry;
  const timecode = chooseTimecode(
    {
      frameRate: format.frameRate,
      length,
      gops: gopLabels(frames, pictures, leadingFields),
      hasPulldown: fields !== 2 * frames.length,
      given: context.startTimecode,
      fromContainer: carried.containerTimecode,
      droppedPeriods: Math.round(droppedFields / 2),
    },
    warn,
  );
  const labels = new TimecodeMap(name, timecode, format.frameRate);
  const layout = { source: context.source, carriage: carried.carriage, frames, sequences };
  const totalBits = 8 * frames.reduce((sum, frame) => sum + frame.sizeBytes, 0);
  const stretch: VideoStretch = {
    format,
    fieldOrder: fieldOrderOf(displayed, format),
    constantRate,
    averageBitRate: Math.round((TICKS_PER_SECOND * totalBits) / (fields * ticksPerField)),
    length,
    durationTicks: Math.round(fields * ticksPerField),
    frames,
    displayed,
  };
  const video: VideoTrack = {
    ...stretch,
    dropped,
    sequences,
    timecode,
    pid: carried.pid,
    descriptors: carried.descriptors ?? new Uint8Array(0),
    range: (first, end) => locateFrames(layout, first, end),
    formatOf: (frame) => sequences[frame.sequence].format,
    frameAt: (period) => lastOrFirst(displayed, (frame) => frame.startField <= 2 * period),
    timecodeAt: (period) => labels.labelAt(period),
    findTimecode: (text) => labels.find(text),
  };
  return { video, timeline: new Timeline(frames, epochs), droppedTicks: droppedFields * ticksPerField };
}
