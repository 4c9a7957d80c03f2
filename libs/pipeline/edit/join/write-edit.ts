// Joins an edit's copied runs and recoded segments into the programme.
import { type FrameEntry, trackCapacity, type VideoTrack } from '#container';
import { pacedProgress, type SegmentOutput } from '#pipeline/job';
import {
  type CodedSummary,
  copiedFrames,
  entryAt,
  type FrameToJoin,
  type JoinOptions,
  streamOf,
  unpackFrames,
  writeProgramme,
  type WrittenProgramme,
} from '#pipeline/join';
import { outputFormat, type ProgrammeOptions, type ProgrammeSink } from '#pipeline/sink';
import { TICKS_PER_SECOND } from '#support';
import { framesToTimecode, packGopTimeCode, timebaseOf } from '#timecode';
import { withoutTail } from '#video';
import type { Edit, Run, Slot } from '../plan/model.js';
import { codedOrder } from '../plan/runs.js';
import { dataTracks } from './data-tracks.js';
import { soundTracks } from './sound-tracks.js';

export interface Delivery extends Omit<ProgrammeOptions, 'sideTracks'> {
  output: string | ProgrammeSink;
  /** Called with the share done. Throw to cancel. */
  progress(share: number): void;
}

export interface Written extends WrittenProgramme {
  /** For each sound track of the output. */
  sound: { clonedFrames: number; recodedFrames: number; worstSlipMilliseconds: number }[];
}

function* copiedRun(slots: readonly Slot[], run: Run): Generator<FrameToJoin> {
  const order = codedOrder(slots, run);
  const video = slots[run.first].shot.video as VideoTrack;
  const sources = order.map((slot) => slots[slot].source as FrameEntry);
  let n = 0;
  for (const [frame, source] of copiedFrames(video, sources[0].coded, sources[sources.length - 1].coded + 1)) {
    // The B frames that lead an open group are not part of the run.
    if (source !== sources[n]) continue;
    frame.entry = n === 0 && source.type === 'I' ? entryAt(video, source, true) : undefined;
    frame.data = withoutTail(frame.data, source.stuffingBytes);
    frame.display = order[n++];
    yield frame;
  }
}

function joinOptionsOf({ slots, runs, timeline, programme }: Edit): JoinOptions {
  const timebase = timebaseOf(timeline.rate, timeline.dropFrame);
  return {
    ...streamOf(programme.sequence, programme.channel, runs[0].startFullnessBits),
    timeCodeAt(display) {
      const frame = timeline.recordStart + Math.ceil(slots[display].startField / 2);
      return packGopTimeCode(framesToTimecode(frame, timebase));
    },
  };
}

/** `outputs` has one for each recoded run. */
export async function writeEdit(
  edit: Edit,
  outputs: AsyncIterable<SegmentOutput<CodedSummary>>,
  { output, progress, ...delivery }: Delivery,
): Promise<Written> {
  const { slots, runs, timeline, placements } = edit;
  const format = outputFormat(output);
  // The multiplexer warns of any track that it must leave out, but bare video is asked for as such.
  const { sideTracks } = format.multiplexing;
  const isBare = sideTracks !== 'any' && !Object.keys(sideTracks).length;
  const sound = isBare ? [] : await soundTracks(timeline, placements, trackCapacity(format, 'pcm') > 0);
  const data = isBare ? [] : dataTracks(timeline, placements);
  const options = { ...delivery, ...joinOptionsOf(edit), sideTracks: [...sound, ...data] };
  const segments = outputs[Symbol.asyncIterator]();
  const report = pacedProgress(progress);
  const written = await writeProgramme(output, options, async (joiner) => {
    for (const run of runs) {
      const frames =
        run.action === 'copy' ? copiedRun(slots, run) : unpackFrames((await segments.next()).value, run.first);
      for (const frame of frames) {
        frame.closed = slots[frame.display].closed;
        joiner.add(frame);
        await report(joiner.frameCount / slots.length);
      }
    }
    joiner.endSequence();
  });
  const sounds = sound.map((track) => track.report());
  return {
    ...written,
    warnings: [...sounds.flatMap((track) => track.warnings), ...written.warnings],
    sound: sounds.map(({ cloned, recoded, worstSlipTicks }) => ({
      clonedFrames: cloned,
      recodedFrames: recoded,
      worstSlipMilliseconds: +((1000 * worstSlipTicks) / TICKS_PER_SECOND).toFixed(2),
    })),
  };
}
