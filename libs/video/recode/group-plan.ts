// Puts a group's frames in coded order, drafts them, and finds how much each macroblock matters.
import { TEMPORAL_REFERENCES } from '../headers/picture-header.js';
import type { Workspace } from '../workspace/workspace.js';
import type { GopPlace } from './frame-writer.js';
import type { TypedFrame } from './picture-types.js';
import { type Anchor, PlannedFrame } from './planned-frame.js';
import type { RecoderOptions } from './types.js';

/** What carries over from one group to the next. */
export interface StreamPlace {
  /** The last I or P frame. */
  anchor: Anchor | undefined;
  /** How many frames have been given, and which of them has temporal_reference 0. */
  display: number;
  gopStart: number;
  sequence: RecoderOptions['sequence'];
}

/** 00:00:00:00, with its marker bit. */
const ZERO_TIME_CODE = 1 << 12;
/** The Test Model codes B frames 1.4 times coarser than the others; this importance gives that. */
const TEST_MODEL_IMPORTANCE = 1.4 ** 2 - 1;
/** Before importances are known, an I or P frame is drafted at this share of the group's scale. */
const ANCHOR_SCALE_SHARE = 0.6;
/**
 * What a group's last I or P frame inherits from later groups. It gets this even if none follows, or it would stand
 * out.
 */
const CARRIED_IMPORTANCE = 0.7;

/** Orders the frames, links their references and numbers them, and moves `stream` past them. */
export function orderGroup(
  workspace: Workspace,
  options: RecoderOptions,
  stream: StreamPlace,
  inputs: readonly TypedFrame[],
): { frames: PlannedFrame[]; gopPlaces: GopPlace[] } {
  const frames: PlannedFrame[] = [];
  const gopPlaces: GopPlace[] = [];
  let first = 0;
  inputs.forEach((input, n) => {
    if (input.type === 'B' && n < inputs.length - 1) return;
    const type = !stream.anchor || input.type === 'I' ? 'I' : 'P';
    const forward = type === 'I' && input.closed ? undefined : stream.anchor;
    if (type === 'I') {
      stream.gopStart = stream.display + first;
      stream.sequence = input.sequence ?? options.sequence;
    }
    const sequence = {
      ...stream.sequence,
      bitRate: options.channel.bitRate,
      vbvBufferBits: options.channel.vbvBufferBits,
    };
    const add = (frame: TypedFrame, index: number, backward?: Anchor): PlannedFrame => {
      const display = stream.display + index;
      frames.push(new PlannedFrame(workspace, frame, { display, forward, backward, sequence }, options));
      const timeCode = inputs[first].timeCode ?? ZERO_TIME_CODE;
      const group =
        frame.type === 'I' ? { timeCode, closedGop: first === n || !forward, brokenLink: false } : undefined;
      gopPlaces.push({ temporalReference: (display - stream.gopStart) % TEMPORAL_REFERENCES, group });
      return frames[frames.length - 1];
    };
    stream.anchor = add({ ...input, type }, n).anchor;
    for (let between = first; between < n; between++) add(inputs[between], between, stream.anchor);
    first = n + 1;
  });
  stream.display += inputs.length;
  return { frames, gopPlaces };
}

/** `scale` is about what will code the group. */
export function draftGroup(frames: readonly PlannedFrame[], options: RecoderOptions, scale: number): void {
  let hint: PlannedFrame | undefined;
  for (const frame of frames) {
    frame.makeDraft(frame.type === 'B' ? scale : scale * ANCHOR_SCALE_SHARE, hint);
    if (frame.type === 'P') hint = frame;
  }
  if (options.effort === 'fast') {
    for (const frame of frames) frame.setImportance(TEST_MODEL_IMPORTANCE);
  } else {
    frames.findLast((frame) => frame.anchor)?.setImportance(CARRIED_IMPORTANCE);
    for (const frame of frames.toReversed()) frame.propagate(scale);
  }
  for (const frame of frames) frame.measure();
}
