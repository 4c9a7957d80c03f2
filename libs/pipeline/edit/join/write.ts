// Joins the copied runs and the recoded segments into the programme.
import { type FrameEntry, streamCodedFrames, TICKS_PER_SECOND, type VideoTrack } from '#container';
import type { FrameReport, Report, SegmentOutput } from '#pipeline/job';
import { programmeKind, type ProgrammeOptions, type ProgrammeSink, ProgrammeWriter } from '#pipeline/sink';
import { macroblockRows } from '#video';
import type { Edit, Run, Slot } from '../plan/model.js';
import type { SegmentSummary, Treatments } from '../plan/recipe.js';
import { codedOrder } from '../plan/runs.js';
import { dataTracks } from './data-tracks.js';
import { soundTracks } from './sound-tracks.js';
import { type FrameToSplice, Splicer } from './splicer.js';

const FRAMES_PER_PAUSE = 32;

export interface Delivery extends Omit<ProgrammeOptions, 'sideTracks'> {
  output: string | ProgrammeSink;
  /** Awaited every few frames, with the share done. Throw to cancel. */
  pause(share: number): Promise<void>;
}

export interface Written extends Pick<Report, 'warnings' | 'macroblocks' | 'pictures'> {
  sizeBytes: number;
  /** For each sound track of the output. */
  sound: { clonedFrames: number; recodedFrames: number; worstSlipMilliseconds: number }[];
}

function* copiedFrames(slots: readonly Slot[], run: Run, macroblocks: number): Generator<[FrameToSplice, Treatments]> {
  const order = codedOrder(slots, run);
  const video = slots[run.first].shot.video as VideoTrack;
  const sources = order.map((slot) => slots[slot].source as FrameEntry);
  const treatments = { cloned: macroblocks, refitted: 0, fresh: 0 };
  let [coded, n] = [sources[0].coded, 0];
  for (const { data } of streamCodedFrames(video.range(coded, sources[sources.length - 1].coded + 1))) {
    // The B frames that lead an open group are not part of the run.
    if (coded++ !== sources[n].coded) continue;
    const { secondFieldOffset, stuffingBytes, sequence, type } = sources[n];
    const sequenceHeader = n === 0 && type === 'I' ? video.sequences[sequence].header : undefined;
    yield [{ slot: order[n++], data, secondFieldOffset, stuffingBytes, sequenceHeader }, treatments];
  }
}

function* recodedFrames(
  slots: readonly Slot[],
  run: Run,
  { data, summary }: SegmentOutput<SegmentSummary>,
): Generator<[FrameToSplice, Treatments]> {
  let offset = 0;
  for (const [n, slot] of codedOrder(slots, run).entries()) {
    const { sizeBytes, secondFieldOffset, ...treatments } = summary[n];
    yield [
      { slot, data: data.subarray(offset, (offset += sizeBytes)), secondFieldOffset, stuffingBytes: 0 },
      treatments,
    ];
  }
}

export async function writeProgramme(
  edit: Edit,
  outputs: AsyncIterable<SegmentOutput<SegmentSummary>>,
  delivery: Delivery,
): Promise<Written> {
  const { slots, runs, timeline, placements, programme } = edit;
  const { output, pause, ...options } = delivery;
  const kind = typeof output === 'string' ? programmeKind(output) : output.kind;
  const [columns, rows] = [Math.ceil(programme.sequence.width / 16), macroblockRows(programme.sequence)];
  const sound = kind === 'ts' || kind === 'ps' ? await soundTracks(timeline, placements, kind === 'ts') : [];
  const data = kind === 'ts' || kind === 'ps' ? dataTracks(timeline, placements) : [];
  const splicer = new Splicer(slots, programme, timeline, runs[0].startFullnessBits);
  const segments = outputs[Symbol.asyncIterator]();
  const pictures = new Array<FrameReport>(slots.length);
  const writer = new ProgrammeWriter(output, { ...options, sideTracks: [...sound, ...data] });
  try {
    let done = 0;
    for (const run of runs) {
      const segment =
        run.action === 'recode' ? ((await segments.next()).value as SegmentOutput<SegmentSummary>) : undefined;
      for (const [frame, treatments] of segment
        ? recodedFrames(slots, run, segment)
        : copiedFrames(slots, run, columns * rows)) {
        const bufferBits = Math.floor(splicer.fullnessBits);
        const bytes = splicer.splice(frame);
        writer.write(bytes);
        pictures[frame.slot] = { type: slots[frame.slot].type, bits: 8 * bytes.length, bufferBits, ...treatments };
        if (++done % FRAMES_PER_PAUSE === 0) await pause(done / slots.length);
      }
    }
    const { sizeBytes, warnings } = writer.finish();
    if (splicer.underflows)
      warnings.push(`${splicer.underflows} pictures reach the decoder late; use a higher --bitrate`);
    const sounds = sound.map((track) => track.report());
    const total = (treatment: 'cloned' | 'refitted' | 'fresh'): number =>
      pictures.reduce((sum, picture) => sum + picture[treatment], 0);
    return {
      sizeBytes,
      warnings: [...sounds.flatMap((track) => track.warnings), ...warnings],
      sound: sounds.map(({ cloned, recoded, worstSlipTicks }) => ({
        clonedFrames: cloned,
        recodedFrames: recoded,
        worstSlipMilliseconds: +((1000 * worstSlipTicks) / TICKS_PER_SECOND).toFixed(2),
      })),
      macroblocks: { columns, rows, cloned: total('cloned'), refitted: total('refitted'), fresh: total('fresh') },
      pictures,
    };
  } finally {
    writer.discard();
  }
}
