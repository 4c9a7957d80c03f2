import { formatBitRate, InputError } from '#support';
import { bitsPerField, BufferModel, maxFullnessBits, RemovalClock } from '../buffer/buffer-model.js';
import { stampFrame } from '../buffer/stamp-frame.js';
import { joinBytes } from '../headers/bits.js';
import type { Matrices } from '../headers/matrices.js';
import { fieldsShown } from '../headers/picture-header.js';
import type { VideoFrame } from '../workspace/frame.js';
import type { Workspace } from '../workspace/workspace.js';
import { type GopPlace, writeFrame, writeKeptFrame, type WrittenFrame } from './frame-writer.js';
import { draftGroup, orderGroup, type StreamPlace } from './group-plan.js';
import { GroupRate, headerBits, USUAL_FULLNESS_SHARE } from './group-rate.js';
import { TypeChooser, type TypedFrame } from './picture-types.js';
import type { Anchor, PlannedFrame } from './planned-frame.js';
import { BitsModel, COARSEST_SCALE } from './rate-control.js';
import type { FrameToCode, GroupBudget, RecodedFrame, RecoderOptions } from './types.js';

/** The first frame of its kind is coded again if the scale that it then suggests is this many times off. */
const SURPRISE_RATIO = 1.25;
/** A frame coarser than this is coded again if it would be more than half stuffing. */
const WASTEFUL_SCALE = 6;
/** A first guess at the scale is this over the bits that a macroblock gets. */
const SCALE_TIMES_BITS = 900;

/** For a frame that was `excess` times too large. Where clones keep their bits, the rest must give up more. */
function coarserScale(scale: number, excess: number, preserve: boolean): number {
  return Math.min(scale * Math.min(1.08 * excess, 3) * (preserve ? 1.3 : 1), COARSEST_SCALE);
}

function releaseAnchor(anchor: Anchor | undefined): void {
  anchor?.wanted.release();
  anchor?.decoded?.release();
}

/**
 * The one coder behind every job. For each macroblock it clones the old levels where they still give the wanted
 * samples, refits the old decisions where those still serve, and otherwise decides afresh; and it keeps the decoder's
 * buffer legal.
 */
export class Recoder {
  readonly buffer: BufferModel;
  readonly types: TypeChooser;
  private readonly clock: RemovalClock;
  private readonly model = new BitsModel();
  private readonly stream: StreamPlace;
  private matricesInForce: Matrices | undefined;
  private recentScale: number;

  constructor(
    readonly workspace: Workspace,
    readonly options: RecoderOptions,
  ) {
    const { channel, sequence } = options;
    const startShare = channel.constantRate ? USUAL_FULLNESS_SHARE : 1;
    this.buffer = new BufferModel(channel, startShare * maxFullnessBits(channel));
    this.clock = new RemovalClock(sequence.lowDelay);
    this.types = new TypeChooser(options);
    this.stream = { anchor: undefined, display: 0, gopStart: 0, sequence };
    const likelyScale = (SCALE_TIMES_BITS * workspace.columns * workspace.rows) / (2 * bitsPerField(channel));
    this.recentScale = Math.min(Math.max(likelyScale, 3), 40);
  }

  /**
   * Goes on after frames that were copied or coded elsewhere: `anchor` is the last I or P frame, as a decoder has it.
   * With none, the next frame to be coded is an I frame.
   */
  setReference(anchor?: VideoFrame): void {
    const decoded = anchor?.retain();
    releaseAnchor(this.stream.anchor);
    this.stream.anchor = decoded && {
      wanted: decoded.retain(),
      decoded,
      identity: decoded.identity,
      display: this.stream.display - 1,
      clonedShare: 1,
      importances: 0,
    };
    const header = anchor?.pictures[0]?.header;
    this.clock.heldFields = header ? fieldsShown(header, this.options.sequence.progressiveSequence) : 2;
    this.matricesInForce = undefined;
    this.types.resumeAfter(anchor);
  }

  /** Releases its frames, so that the workspace can serve another recoder. */
  close(): void {
    this.setReference();
  }

  /** Codes frames, given in display order, and gives them in coded order. They stay the caller's. */
  codeGroup(frames: readonly FrameToCode[], budget: GroupBudget = {}): RecodedFrame[] {
    const typed: TypedFrame[] = [];
    for (const frame of frames) typed.push(this.types.choose(frame, typed.at(-1)));
    return this.codeTyped(typed, budget);
  }

  /** As `codeGroup`, for frames that have been through `types`. */
  codeTyped(inputs: readonly TypedFrame[], budget: GroupBudget): RecodedFrame[] {
    if (!inputs.length) return [];
    if (budget.startFullnessBits !== undefined) this.buffer.fullnessBits = budget.startFullnessBits;
    if (budget.temporalReference !== undefined) this.stream.gopStart = this.stream.display - budget.temporalReference;
    const before = this.stream.anchor;
    const { frames, gopPlaces } = orderGroup(this.workspace, this.options, this.stream, inputs);
    try {
      draftGroup(frames, this.options, this.recentScale);
      const kept = frames.map((frame, n) => this.writeIfKept(frame, gopPlaces[n]));
      const rate = new GroupRate(this.options.channel, this.model, frames, budget, this.clock);
      rate.choosePreserved(this.options.preserve ?? 'macroblocks', this.buffer.fullnessBits);
      return frames.map((frame, n) => {
        const written = kept[n] ?? this.writeWithin(frame, gopPlaces[n], rate, n);
        rate.spend(8 * written.data.length);
        const stuffsToEnd = n === frames.length - 1 && budget.stuffToEnd;
        return this.pass(frame, written, stuffsToEnd ? budget.endFullnessBits : undefined);
      });
    } finally {
      for (const frame of frames) frame.release();
      for (const anchor of [before, ...frames.map((frame) => frame.anchor)]) {
        if (anchor !== this.stream.anchor) releaseAnchor(anchor);
      }
    }
  }

  private writeIfKept(frame: PlannedFrame, gop: GopPlace): WrittenFrame | undefined {
    const { keep, guide } = frame.input;
    if (!keep || !guide || !frame.anchor) return undefined;
    const written = writeKeptFrame(frame, guide, gop);
    frame.keptBits = 8 * written.data.length;
    frame.anchor.decoded = guide.retain();
    frame.anchor.clonedShare = 1;
    return written;
  }

  /** Codes a frame, again and coarser for as long as it is too large. */
  private writeWithin(frame: PlannedFrame, gop: GopPlace, rate: GroupRate, n: number): WrittenFrame {
    const { fullnessBits } = this.buffer;
    let scale = rate.scaleFor(n, fullnessBits);
    if (frame.anchor) frame.anchor.decoded = this.workspace.frame();
    const target = frame.anchor?.decoded ?? frame.input.samples;
    const attempt = (): WrittenFrame => {
      const written = writeFrame(this.workspace, frame, gop, scale, target, this.matricesInForce);
      const clonedShare = written.counts.cloned / frame.macroblocks;
      if (frame.anchor) frame.anchor.clonedShare = clonedShare;
      if (clonedShare < 0.1) this.model.learn(frame.workload(0), scale, 8 * written.data.length - headerBits(frame));
      return written;
    };
    const unfamiliar = !frame.preserve && !this.model.knows(frame.workload(0));
    let written = attempt();
    if (unfamiliar) {
      const revised = rate.scaleFor(n, fullnessBits);
      if (Math.max(revised / scale, scale / revised) > SURPRISE_RATIO) {
        scale = revised;
        written = attempt();
      }
    }
    // What a full buffer would turn into stuffing is free, however coarse the rest of the group is planned to be.
    const freeBits = 8 * this.buffer.stuffingBytes(0, frame.fields);
    while (
      scale > WASTEFUL_SCALE &&
      16 * written.data.length < freeBits &&
      written.counts.cloned < frame.macroblocks / 2
    ) {
      scale /= 2;
      written = attempt();
    }
    const measureExcess = (): number => (8 * written.data.length) / Math.max(rate.mostBits(n, fullnessBits, scale), 1);
    for (let excess = measureExcess(); excess > 1; excess = measureExcess()) {
      if (scale < COARSEST_SCALE && !(frame.preserve && rate.shouldYield(scale))) {
        scale = coarserScale(scale, excess, frame.preserve);
      } else if (frame.preserve) {
        frame.preserve = false;
        scale = Math.min(scale, this.recentScale);
      } else {
        break;
      }
      written = attempt();
    }
    if (!frame.preserve && scale < 112) this.recentScale = Math.sqrt(this.recentScale * scale);
    return written;
  }

  /** Takes a written frame through the decoder's buffer. */
  private pass(frame: PlannedFrame, written: WrittenFrame, ceilingBits?: number): RecodedFrame {
    const bufferBits = this.buffer.fullnessBits;
    const layout = { type: frame.type, fields: frame.fields, secondFieldOffset: written.secondFieldOffset };
    const stamped = stampFrame(this.buffer, this.clock, written.data, layout, ceilingBits);
    const { stuffingBytes, secondFieldOffset } = stamped;
    if (stamped.underflow) {
      const { channel, sequence, name = 'the input' } = this.options;
      const pictures = `these ${sequence.width}x${sequence.height} pictures`;
      throw new InputError(
        `${name}: ${formatBitRate(channel.bitRate)} is too low for ${pictures}, even at the coarsest quantiser`,
      );
    }
    this.matricesInForce = written.matrices;
    const data = stuffingBytes ? joinBytes([stamped.data, new Uint8Array(stuffingBytes)]) : stamped.data;
    const yielded = frame.preservable && !frame.preserve;
    return {
      ...layout,
      data,
      secondFieldOffset,
      stuffingBytes,
      display: frame.place.display,
      bufferBits,
      counts: written.counts,
      yielded,
    };
  }
}
