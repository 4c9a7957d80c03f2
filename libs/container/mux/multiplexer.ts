import { FIRST_VIDEO_STREAM, type PesFields, pesHeaderBytes, writePesHeader } from '../pes.js';
import { ProgramStreamPacketiser } from '../ps/write.js';
import { AES3_FORMAT, fitsAes3, packAes3 } from '../side/aes3.js';
import { registered } from '../ts/programme-map.js';
import { STREAM_TYPE } from '../ts/tables.js';
import { TransportPacketiser } from '../ts/write.js';
import { TICKS_PER_SECOND } from '../types.js';
import { checkMuxRate } from './mux-rate.js';
import type { ByteSink, OutputTrack } from './packetiser.js';
import { type PacketiserFactory, type ScheduleOptions, Scheduler } from './scheduler.js';
import { SideFeed } from './side-feed.js';
import { type StampedFrame, VideoStamper } from './video-stamper.js';

/** `pes` is the video alone, one frame a PES packet. */
export type OutputKind = 'es' | 'ts' | 'ps' | 'pes';

export interface MultiplexOptions extends ScheduleOptions {
  sideTracks?: readonly OutputTrack[];
}

const MAX_AC3_SUBSTREAMS = 8;
const MAX_SOUND_STREAMS = 32;
/** So that the first DTS, which is earlier, is not negative. */
export const PES_FILE_START_TICKS = TICKS_PER_SECOND;
const KIND_NAMES = {
  es: 'a video elementary stream',
  pes: 'a video PES file',
  ps: 'a program stream',
  ts: 'a transport stream',
};

/** A whole PES packet's header. */
export function pesHeader(fields: PesFields, payloadBytes: number): Uint8Array {
  const header = new Uint8Array(pesHeaderBytes(fields));
  writePesHeader(header, 0, fields, payloadBytes);
  return header;
}

/** A track as a container can carry it; undefined if it cannot. */
function carried(track: OutputTrack, kind: OutputKind, earlier: readonly OutputTrack[]): OutputTrack | undefined {
  const { description, units } = track;
  if (kind === 'ps') {
    const most =
      description.kind === 'ac3' ? MAX_AC3_SUBSTREAMS : description.kind === 'layer2' ? MAX_SOUND_STREAMS : 0;
    return earlier.filter((other) => other.description.kind === description.kind).length < most ? track : undefined;
  }
  if (kind !== 'ts' || description.kind !== 'pcm') return kind === 'ts' ? track : undefined;
  if (!description.audio || !fitsAes3(description.audio)) return undefined;
  const descriptors = registered(description.descriptors, AES3_FORMAT);
  return {
    description: { ...description, kind: 'audio', streamType: STREAM_TYPE.privatePes, descriptors },
    units: packAes3(units, description.audio.channels),
  };
}

/**
 * Wraps video, which it never alters, and side tracks in a container. It takes the video in coded order, in pieces of
 * any size.
 */
export class Multiplexer {
  readonly warnings: string[] = [];
  private readonly stamper = new VideoStamper((frame) => this.add(frame));
  private readonly tracks: OutputTrack[] = [];
  private feeds: SideFeed[] = [];
  private scheduler: Scheduler | undefined;

  constructor(
    private readonly kind: OutputKind,
    private readonly sink: ByteSink,
    private readonly options: MultiplexOptions,
  ) {
    const { name, muxRate, sideTracks = [] } = options;
    if (muxRate !== undefined) checkMuxRate(name, muxRate);
    const leftOut = new Set<string>();
    for (const track of sideTracks) {
      const kept = carried(track, kind, this.tracks);
      if (kept) this.tracks.push(kept);
      else leftOut.add(track.description.kind);
    }
    if (leftOut.size)
      this.warnings.push(
        `${name}: tracks that ${KIND_NAMES[kind]} cannot carry are left out: ${[...leftOut].join(', ')}`,
      );
  }

  get frameCount(): number {
    return this.stamper.frameCount;
  }

  write(video: Uint8Array): void {
    if (this.kind === 'es') this.sink(video);
    this.stamper.write(video);
  }

  finish(): void {
    this.stamper.finish();
    this.scheduler?.finish();
    for (const { hasStrayUnits, description } of this.feeds) {
      if (hasStrayUnits)
        this.warnings.push(`${this.options.name}: ${description.kind} timed far outside the pictures is left out`);
    }
  }

  private add(frame: StampedFrame): void {
    if (this.kind === 'pes') {
      const start = this.options.startTicks ?? PES_FILE_START_TICKS;
      const fields = { streamId: FIRST_VIDEO_STREAM, pts: start + frame.pts, dts: start + frame.dts, aligned: true };
      this.sink(pesHeader(fields, frame.data.length));
      this.sink(frame.data);
    } else if (this.kind !== 'es') {
      (this.scheduler ??= this.newScheduler(frame)).add(frame);
    }
  }

  private newScheduler(first: StampedFrame): Scheduler {
    const isTransport = this.kind === 'ts';
    let soundNumber = 0;
    this.feeds = this.tracks.map(
      (track) => new SideFeed(track, isTransport, track.description.kind === 'layer2' ? soundNumber++ : 0),
    );
    const Writer = isTransport ? TransportPacketiser : ProgramStreamPacketiser;
    const newPacketiser: PacketiserFactory = (layout, lanes) => new Writer(layout, lanes, this.sink);
    return new Scheduler(first, this.feeds, newPacketiser, this.options);
  }
}
