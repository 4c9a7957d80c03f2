import { openVideo, passThrough, type VideoMedia } from '#container';
import { type FrameReport, type JobKind, type JoinContext, pacedProgress } from '#pipeline/job';
import { programmeKind, ProgrammeWriter } from '#pipeline/sink';
import { codedInputs, type SoftFile, withInput } from '#pipeline/source';
import { formatBitRate } from '#support';
import type { RepairSpec } from './options.js';
import { Repairer } from './repairer.js';
import type { DamageList, RepairReport } from './report.js';

const MOST_DAMAGE_ITEMS = 10_000;

async function repair(
  spec: RepairSpec,
  media: VideoMedia,
  soft: SoftFile | undefined,
  context: JoinContext,
): Promise<RepairReport> {
  const { video, name } = media;
  const repairer = new Repairer(video);
  const progress = pacedProgress(context.progress);
  const pictures = new Array<FrameReport>(video.frames.length);
  const items: DamageList['items'] = [];
  const warnings = [...media.warnings];
  let [coded, lateFrames] = [0, 0];
  const writer = new ProgrammeWriter(spec.output, { force: spec.force, durable: spec.durable, ...passThrough(media) });
  try {
    for (const input of codedInputs(video, soft)) {
      const entry = video.frames[coded++];
      const { data, report, damage, isLate } = repairer.repair(entry, input);
      const frame = Math.ceil(entry.startField / 2);
      writer.write(data);
      pictures[entry.display] = report;
      if (damage) items.push({ frame, timecode: video.timecodeAt(frame), ...damage });
      if (isLate) lateFrames++;
      await progress(coded / video.frames.length);
    }
    warnings.push(...writer.finish().warnings);
  } finally {
    writer.discard();
  }

  const {
    plan: { channel, isRestated },
    workspace: { columns, rows },
  } = repairer;
  if (isRestated) {
    const now = `${formatBitRate(channel.bitRate)} and ${channel.vbvBufferBits} bits`;
    warnings.push(
      `${name}: the rate and the buffer that it declares are not legal for its frames; the output declares ${now}`,
    );
  }
  if (lateFrames)
    warnings.push(`${spec.output}: the decoder's buffer runs empty at ${lateFrames} frames; transcode it to mend that`);
  const total = (key: 'cloned' | 'refitted' | 'fresh'): number =>
    pictures.reduce((sum, picture) => sum + picture[key], 0);
  return {
    type: 'repair',
    output: spec.output,
    warnings,
    frames: pictures.length,
    concealedMacroblocks: items.reduce((sum, item) => sum + item.macroblocks, 0),
    damage: { items: items.sort((a, b) => a.frame - b.frame).slice(0, MOST_DAMAGE_ITEMS), total: items.length },
    macroblocks: { columns, rows, cloned: total('cloned'), refitted: total('refitted'), fresh: total('fresh') },
    pictures,
  };
}

/** Repair runs in sequence: a picture is concealed from the ones before it, as they were repaired. */
export const job: JobKind<RepairSpec, undefined, never, never, RepairReport> = {
  async plan(spec) {
    programmeKind(spec.output);
    return { spec, shared: undefined, segments: [] };
  },

  join: ({ spec }, _outputs, context) =>
    withInput(spec, async (path, soft) =>
      repair(spec, await openVideo(path, { name: spec.input, program: spec.program }), soft, context),
    ),
};
