import type { FrameEntry, Media, VideoTrack } from '#container';
import type { Clip, Span, Timeline } from '#edl';
import type { FrameFormat } from '#support';
import type { Channel, PictureType, SequenceHeader } from '#video';

/** An opened source. */
export interface Reel {
  path: string;
  /** What messages call it. */
  name: string;
  /** `mpeg` has an index; `baseband` is any other moving picture; `sound` has no picture. */
  kind: 'mpeg' | 'baseband' | 'still' | 'sound';
  /** Absent for `sound`. */
  format?: FrameFormat;
  /** In frame periods; Infinity where it is not limited or not known. */
  length: number;
  /** For `sound`, which has no frame periods of its own, where it is known. */
  seconds?: number;
  /** For a source whose coder skipped pictures: the frames that are not repeats. */
  codedFrames?: readonly number[];
  media?: Media;
  /** The first frame's timecode, for a source with no index. */
  start?: string;
}

/** A clip, found in its reel. */
export interface Placement {
  reel: Reel;
  /** The reel's frame period that shows at the clip's anchor. */
  entry: number;
  /** The reel's frame periods for each of the programme's. */
  step: number;
}

export type Placements = ReadonlyMap<Clip, Placement>;

/** The output's format. Plain JSON. */
export interface Programme {
  sequence: SequenceHeader;
  format: FrameFormat;
  channel: Channel;
  /**
   * What frames with no decisions of their own are given: frames from I to I, from anchor to anchor, and bits a second.
   */
  groupFrames: number;
  anchorSpacing: number;
  averageBitRate: number;
}

/** Source frames that follow each other in the output as they do in their reel, or a stretch of frames made anew. */
export interface Shot {
  /** Set where the frames are a reel's own, with their decisions. */
  reel?: Reel;
  video?: VideoTrack;
  /** Scales the source's sizes to what the programme's rate affords. */
  bitScale: number;
}

/** One coded frame of the output. */
export interface Slot {
  shot: Shot;
  span: Span;
  /** In field periods from the programme's start. */
  startField: number;
  fields: number;
  /** The frame whose samples and decisions it has. */
  source?: FrameEntry;
  /** Whether its source's bytes would do, if what it predicts from is copied too. */
  copyable: boolean;
  copied: boolean;
  type: PictureType;
  /** On an I frame: the B frames shown just before it predict from it alone. */
  closed: boolean;
}

/**
 * Slots `first` up to `end`, which are together in coded order too. A recoded run may end with a copied I frame, which
 * its last B frames predict from.
 */
export interface Run {
  action: 'copy' | 'recode';
  first: number;
  end: number;
}

export interface PlannedRun extends Run {
  /**
   * The buffer holds at least this much just before the run's first frame leaves it, and just before the next run's.
   */
  startFullnessBits: number;
  endFullnessBits: number;
  /** The most that the run may take. */
  budgetBits: number;
}

/** A planned programme. */
export interface Edit {
  timeline: Timeline;
  placements: Placements;
  programme: Programme;
  /** Each coded frame, in display order. */
  slots: Slot[];
  runs: PlannedRun[];
  /** Whether a moment between two frames of a source is interpolated. */
  trueMotion: boolean;
}
