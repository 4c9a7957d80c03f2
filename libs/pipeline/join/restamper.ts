// Makes the headers of frames from anywhere those of one stream.
import {
  BLANK_GROUP_HEADER,
  GROUP_START,
  headerUnits,
  joinBytes,
  PICTURE_START,
  restamp,
  restampUnits,
  SEQUENCE_START,
  type Stamps,
  TEMPORAL_REFERENCES,
} from '#video';
import type { FrameToJoin } from './frame.js';

export interface RestampOptions {
  /** What every sequence header is to state. */
  stamps?: Stamps;
  /** The time_code of a place in display order. Without it, GOP headers stay as they come. */
  timeCodeAt?(display: number): number | undefined;
}

/** Gives the frame with the headers that its `entry` asks for. */
export function withEntryHeaders(frame: FrameToJoin): FrameToJoin {
  const { data, entry, secondFieldOffset } = frame;
  if (!entry) return frame;
  const { units } = headerUnits(data);
  const lacks = (code: number): boolean => !units.some((unit) => unit.code === code);
  const sequence = lacks(SEQUENCE_START) ? [entry.sequenceHeader] : [];
  const group = entry.startsGop && lacks(GROUP_START) ? [BLANK_GROUP_HEADER] : [];
  if (!sequence.length && !group.length) return frame;
  const pictureAt = units.find((unit) => unit.code === PICTURE_START)?.offset ?? 0;
  const headed = joinBytes([...sequence, data.subarray(0, pictureAt), ...group, data.subarray(pictureAt)]);
  const addedBytes = headed.length - data.length;
  return { ...frame, data: headed, secondFieldOffset: secondFieldOffset && secondFieldOffset + addedBytes };
}

export class Restamper {
  /** The place in display order of the current GOP's first frame. */
  private gopStart = 0;

  constructor(private readonly options: RestampOptions) {}

  /** Frames may have been left out or put in, so each is numbered by the place that it now has. */
  stamp(frame: FrameToJoin, coded: number): void {
    const { data, display, secondFieldOffset } = frame;
    const { units } = headerUnits(data);
    const startsGop = units.some((unit) => unit.code === GROUP_START);
    // All the frames that are coded before a GOP are shown before it.
    if (startsGop) this.gopStart = coded;
    const temporalReference = (display - this.gopStart) % TEMPORAL_REFERENCES;
    const stamps = Object.assign(
      { temporalReference },
      this.options.stamps,
      startsGop && this.gopStamps(frame),
      frame.stamps,
    );
    restampUnits(units, stamps);
    if (secondFieldOffset) restamp(data, stamps, secondFieldOffset);
  }

  private gopStamps({ display, closed }: FrameToJoin): Stamps {
    const { options, gopStart } = this;
    if (!options.timeCodeAt) return {};
    return { timeCode: options.timeCodeAt(gopStart), closedGop: display === gopStart || closed, brokenLink: false };
  }
}
