import { passThrough, programmeFormat } from '#container';
import { type JobKind, type JoinContext, pacedProgress } from '#pipeline/job';
import { writeProgramme } from '#pipeline/join';
import { codedInputs, type Source, withSource } from '#pipeline/source';
import { formatBitRate } from '#support';
import type { RepairSpec } from './options.js';
import { Repairer } from './repairer.js';
import type { DamageList, RepairReport } from './report.js';

const MOST_DAMAGE_ITEMS = 10_000;

async function repair(spec: RepairSpec, source: Source, context: JoinContext): Promise<RepairReport> {
  const media = await source.mpegVideo();
  const { video, name } = media;
  const repairer = new Repairer(video);
  const progress = pacedProgress(context.progress);
  const items: DamageList['items'] = [];
  const options = { force: spec.force, durable: spec.durable, ...passThrough(media), ...repairer.joinOptions };
  let lateFrames = 0;
  const { macroblocks, pictures, ...written } = await writeProgramme(spec.output, options, async (joiner) => {
    for (const input of codedInputs(video, source.soft)) {
      const entry = video.frames[joiner.frameCount];
      const { frame, damage } = repairer.repair(entry, input, joiner.fullnessBits);
      joiner.add(frame);
      const period = Math.ceil(entry.startField / 2);
      if (damage) items.push({ frame: period, timecode: video.timecodeAt(period), ...damage });
      await progress(joiner.frameCount / video.frames.length);
    }
    lateFrames = joiner.lateFrames;
  });
  const warnings = [...media.warnings, ...written.warnings];
  const { channel, isRestated } = repairer.plan;
  if (isRestated) {
    const now = `${formatBitRate(channel.bitRate)} and ${channel.vbvBufferBits} bits`;
    warnings.push(
      `${name}: the rate and the buffer that it declares are not legal for its frames; the output declares ${now}`,
    );
  }
  if (lateFrames) {
    warnings.push(`${spec.output}: the decoder's buffer runs empty at ${lateFrames} frames; transcode it to mend that`);
  }
  return {
    type: 'repair',
    output: spec.output,
    warnings,
    frames: pictures.length,
    concealedMacroblocks: items.reduce((sum, item) => sum + item.macroblocks, 0),
    damage: { items: items.sort((a, b) => a.frame - b.frame).slice(0, MOST_DAMAGE_ITEMS), total: items.length },
    macroblocks,
    pictures,
  };
}

/** Repair runs in sequence: a picture is concealed from the ones before it, as they were repaired. */
export const job: JobKind<RepairSpec, undefined, never, never, RepairReport> = {
  async plan(spec) {
    programmeFormat(spec.output);
    return { spec, shared: undefined, segments: [] };
  },

  join: ({ spec }, _outputs, context) =>
    withSource(spec.input, { program: spec.program, soft: spec.soft }, (source) => repair(spec, source, context)),
};
