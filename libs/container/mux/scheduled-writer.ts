import type { ByteSink } from '#support';
import type { FrameWriter, OutputTrack, WriterOptions } from '../model/output.js';
import type { Lane, MultiplexLayout, Packetiser } from './packetiser.js';
import { Scheduler } from './scheduler.js';
import { SideFeed } from './side-feed.js';
import { type StampedFrame, VideoStamper } from './video-stamper.js';

/** What sets one packetised format apart from another. */
export interface Packetising {
  newPacketiser: (layout: MultiplexLayout, lanes: readonly Lane[], sink: ByteSink) => Packetiser;
  /** For a format of fixed packs, each with one stream's bytes. */
  packBytes?: number;
}

/** Interleaves video and side tracks so that a system target decoder's buffers hold. */
export class ScheduledWriter implements FrameWriter {
  private readonly stamper = new VideoStamper((frame) => this.add(frame));
  private feeds: SideFeed[] = [];
  private scheduler: Scheduler | undefined;

  constructor(
    private readonly packetising: Packetising,
    private readonly sink: ByteSink,
    private readonly tracks: readonly OutputTrack[],
    private readonly options: WriterOptions,
  ) {}

  writeFrame(frame: Uint8Array): void {
    this.stamper.writeFrame(frame);
  }

  finish(): string[] {
    this.stamper.finish();
    this.scheduler?.finish();
    return this.feeds
      .filter((feed) => feed.hasStrayUnits)
      .map(({ description }) => `${this.options.name}: ${description.kind} timed far outside the pictures is left out`);
  }

  private add(frame: StampedFrame): void {
    this.scheduler ??= this.newScheduler(frame);
    this.scheduler.add(frame);
  }

  private newScheduler(first: StampedFrame): Scheduler {
    const { newPacketiser, packBytes } = this.packetising;
    let soundNumber = 0;
    this.feeds = this.tracks.map(
      (track) => new SideFeed(track, packBytes, track.description.kind === 'layer2' ? soundNumber++ : 0),
    );
    return new Scheduler(first, this.feeds, (layout, lanes) => newPacketiser(layout, lanes, this.sink), this.options);
  }
}
