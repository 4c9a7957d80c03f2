import type { FieldOrder, Rational } from '#support';
import type { Locator } from '../io/source.js';

/** The containers that `openMedia` reads. `es` is bare MPEG-1/2 video and `mp2` bare Layer II sound. */
export type ContainerKind = 'es' | 'mp2' | 'ts' | 'ps' | 'pes' | 'mxf' | 'mov';

/** What reports call a file's format. */
export type FileKind = ContainerKind | 'y4m' | 'wav' | 'h261' | 'h264' | 'still' | 'other';

export interface OpenOptions {
  /** The programme of a multiplex; by default the first that has MPEG-1/2 video. */
  program?: number;
  /** The first frame's timecode, in place of the stream's own. */
  startTimecode?: string;
  /** What messages call the file, in place of its path. */
  name?: string;
}

/** What a sequence header and its extensions say. */
export interface VideoFormat {
  mpeg: 1 | 2;
  width: number;
  height: number;
  chroma: '420' | '422';
  frameRate: Rational;
  aspectRatioInformation: number;
  sampleAspect: Rational;
  /** Bits a second. Only a ceiling unless the track's `constantRate` is set. */
  bitRate: number;
  vbvBufferBits: number;
  progressiveSequence: boolean;
  lowDelay: boolean;
  /** 0 for MPEG-1. */
  profileAndLevel: number;
}

/** A place in a coded frame where transport packets were lost (`lengthBytes` is 0) or flagged as in error. */
export interface LossMark {
  kind: 'lost' | 'flagged';
  /** From the frame's first byte. For `lost`, the first byte after the gap; it may equal the frame's size. */
  offsetBytes: number;
  lengthBytes: number;
}

/**
 * One coded frame in the index; a field pair is one. Its bytes run from its first header (sequence, GOP or picture) to
 * the next frame's, so they include stuffing and any sequence_end_code.
 */
export interface FrameEntry {
  /** Its place in `VideoTrack.frames`. */
  coded: number;
  /** Its place in `VideoTrack.displayed`. */
  display: number;
  /** Of the first field, for a field pair. */
  type: 'I' | 'P' | 'B';
  temporalReference: number;
  sizeBytes: number;
  /** Zero bytes after the last slice. */
  stuffingBytes: number;
  /** Bytes up to and including the picture start code, which is what vbv_delay is counted from. */
  headerBytes: number;
  /** Where the second field picture starts within the frame; 0 for a frame picture. */
  secondFieldOffset: number;
  /** Where its first byte lies in the file. */
  offset: number;
  /** Where the transport or PES packet that holds that byte starts. */
  packetOffset: number;
  /** Where its first byte lies in the video elementary stream. */
  streamOffset: number;
  /** On the source's clock, made continuous: wraps are undone and jumps closed up. */
  pts: number;
  dts: number;
  /** 0xFFFF in a variable-rate stream. */
  vbvDelay: number;
  /** The decoder buffer's fullness just before the frame leaves it. */
  bufferBits: number;
  topFieldFirst: boolean;
  repeatFirstField: boolean;
  progressiveFrame: boolean;
  /** How many field periods it is shown for: 2 or 3; 2, 4 or 6 in a progressive sequence. */
  fields: number;
  /** How many field periods are shown before it. Half of this is its place on the timecode's scale. */
  startField: number;
  hasSequenceHeader: boolean;
  hasGopHeader: boolean;
  closedGop: boolean;
  brokenLink: boolean;
  endsSequence: boolean;
  /** The `coded` place of the I frame from which decoding gives this frame exactly. */
  decodeFrom: number;
  /** The sequence header in force, as a place in `VideoTrack.sequences`. */
  sequence: number;
  losses?: LossMark[];
  /**
   * Set where the picture's own header was lost: a header made up from its neighbours (base64), counted in `sizeBytes`.
   */
  standInHeader?: string;
}

/** Bytes of the video that are left out of the index, as they cannot be decoded. */
export interface DroppedRun {
  reason: 'before the first sequence header' | 'before the first I picture' | 'no earlier reference' | 'cut short';
  pictures: number;
  sizeBytes: number;
}

/** One distinct sequence header. A stream has several where its aspect, rate or matrices change. */
export interface Sequence {
  format: VideoFormat;
  /** The sequence header and its extensions, without user data. */
  header: Uint8Array;
}

/** A stretch over which timecode counts up by one each frame period. */
export interface TimecodeRun {
  /** The first label, as a count of frames since midnight. */
  label: number;
  /** Where it starts and how long it is, in frame periods from the first displayed frame. */
  start: number;
  length: number;
}

export interface TimecodeTrack {
  /**
   * `gop`: the GOP headers; `container`: the MXF or MOV wrapper; `given`: `startTimecode`; `zero`: counted from zero.
   */
  source: 'gop' | 'container' | 'given' | 'zero';
  dropFrame: boolean;
  /** One run, unless the timecode jumps. */
  runs: TimecodeRun[];
}

/** The PID that carries a track from a place in the file on. A track has several where a new PMT moves it. */
export interface PidSpan {
  fromOffset: number;
  pid: number;
}

/** How to get one track's bytes out of a file. Plain JSON. */
export type Carriage =
  | { kind: 'es' }
  | { kind: 'ts'; packetBytes: number; pids: PidSpan[] }
  | { kind: 'ps'; streamId: number; substreamId?: number }
  /** MXF and MOV: offset and size of each piece of essence, end to end. */
  | { kind: 'extents'; extents: number[] };

/** Locates a run of coded frames, so that another thread or machine can read them with no index. Plain JSON. */
export interface CodedRange {
  path: Locator;
  carriage: Carriage;
  /** The `coded` place of the first frame. */
  first: number;
  packetOffset: number;
  offset: number;
  /** No byte of the run lies beyond this. */
  endOffset: number;
  /** The bytes that each frame has in the file. */
  sizes: number[];
  /** The few frames, by place in `sizes`, that follow dropped bytes or are damaged. */
  exceptions: Record<number, { skipBytes?: number; losses?: LossMark[]; standInHeader?: string }>;
  /** The sequence header in force at the first frame, with its extensions (base64). */
  sequenceHeader: string;
}

export interface CodedFrame {
  data: Uint8Array;
  /** Absent where nothing was lost. */
  losses?: LossMark[];
}

/** Frames in a row that have one size, chroma format and frame rate, and so can be decoded and recoded alike. */
export interface VideoStretch {
  /** Of its first frame. Aspect, bit rate and buffer size may change within it. */
  format: VideoFormat;
  fieldOrder: FieldOrder;
  /** Whether vbv_delay is given and the frames do arrive at the header's rate. */
  constantRate: boolean;
  /** Bits a second over all of it. */
  averageBitRate: number;
  /** In frame periods, with pulldown counted as displayed. */
  length: number;
  durationTicks: number;
  /** Every frame that can be decoded, in coded order. */
  frames: readonly FrameEntry[];
  /** The same frames in display order. */
  displayed: readonly FrameEntry[];
}

/** A track is one stretch: a file that has more is refused. */
export interface VideoTrack extends VideoStretch {
  dropped: readonly DroppedRun[];
  sequences: readonly Sequence[];
  timecode: TimecodeTrack;
  /** In a transport stream: its PID and the PMT's descriptors. */
  pid?: number;
  descriptors: Uint8Array;
  /** Locates the frames whose `coded` is from `first` up to but not including `end`. */
  range(first: number, end: number): CodedRange;
  /** What the sequence header in force at a frame says. */
  formatOf(frame: FrameEntry): VideoFormat;
  /** The frame on show at the start of a frame period. */
  frameAt(period: number): FrameEntry;
  /** The label of a frame period, as text; a frame's is `timecodeAt(Math.ceil(frame.startField / 2))`. */
  timecodeAt(period: number): string;
  /** The frame period that has this label. Throws an InputError if none has, or several have. */
  findTimecode(timecode: string): number;
}

export type SideKind =
  'layer2' | 'ac3' | 'pcm' | 'audio' | 'subtitles' | 'teletext' | 'scte35' | 'sections' | 'private';

export interface AudioFormat {
  sampleRate: number;
  channels: number;
  /** For `pcm`, that of the 24-bit samples that `units` gives. */
  bitRate: number;
}

/** What a multiplexer needs to know of a side track. Plain data. */
export interface SideDescription {
  /**
   * `audio` is sound of another coding, and `private` any other PES stream: both pass through a PES packet at a time.
   */
  kind: SideKind;
  /** The PMT's stream_type. */
  streamType: number;
  /** The PMT's descriptors, as they stand there. */
  descriptors: Uint8Array;
  /** A writer keeps it where it can. */
  pid?: number;
  /** ISO 639-2. */
  language?: string;
  /** For `layer2`, `ac3` and `pcm`: that of the first stretch. A coded unit's own header gives that of its stretch. */
  audio?: AudioFormat;
}

/**
 * One frame of Layer II or AC-3, a run of PCM (interleaved, 24-bit little-endian), one PES packet's payload, or one
 * section. To move a unit in time, change `timeTicks` and keep the rest.
 */
export interface SideUnit {
  /** From the first displayed frame, so it can be negative. Not always whole: 44.1 kHz frames are not. */
  timeTicks: number;
  /** 0 where it is not known. */
  durationTicks: number;
  data: Uint8Array;
  /** The PES stream_id, where the kind does not settle it. */
  streamId?: number;
  /** Set for a unit that has no PTS: its time is the decoding time of the video that it travelled with. */
  unstamped?: boolean;
  /** For SCTE-35: the source's clock at `timeTicks`, from which a writer works out the new pts_adjustment. */
  clockTicks?: number;
}

export interface SideTrack extends SideDescription {
  /** Reads, lazily and in order, the units that overlap a span of time (by default all). Their data stays valid. */
  units(fromTicks?: number, toTicks?: number): Iterable<SideUnit>;
}

/** One programme of a multiplex, as the PAT and its PMT list it. */
export interface ProgrammeListing {
  number: number;
  streams: { pid: number; streamType: number; kind: SideKind | 'video' | 'other video' }[];
}

/** An opened and indexed file. It holds no file handle, so there is nothing to close. */
export interface Media {
  path: Locator;
  /** What messages call it. */
  name: string;
  kind: ContainerKind;
  sizeBytes: number;
  /** Absent for sound alone. */
  video?: VideoTrack;
  sideTracks: SideTrack[];
  /** For a transport stream: the programme in use, its PMT's own descriptors, and all that the multiplex lists. */
  programme?: { number: number; descriptors: Uint8Array; all: ProgrammeListing[] };
  /** What was dropped, lost or odd, in words for the user. Jobs copy these into their reports. */
  warnings: string[];
}

export interface VideoMedia extends Media {
  video: VideoTrack;
}

/** The number of the first frame period at whose start a frame is on show. */
export const frameNumberOf = ({ startField }: FrameEntry): number => Math.ceil(startField / 2);
