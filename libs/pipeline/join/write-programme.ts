import type { CodingReport } from '#pipeline/job';
import { type ProgrammeOptions, type ProgrammeSink, ProgrammeWriter } from '#pipeline/sink';
import { Joiner, type JoinOptions } from './joiner.js';

export interface WrittenProgramme extends CodingReport {
  sizeBytes: number;
  warnings: string[];
}

/** Writes the frames that `fill` joins, with the side tracks. If it throws, nothing is left behind. */
export async function writeProgramme(
  output: string | ProgrammeSink,
  options: ProgrammeOptions & JoinOptions,
  fill: (joiner: Joiner) => Promise<void>,
): Promise<WrittenProgramme> {
  const writer = new ProgrammeWriter(output, options);
  try {
    const joiner = new Joiner(writer, options);
    await fill(joiner);
    const coding = joiner.finish();
    const { sizeBytes, warnings } = writer.finish();
    return { sizeBytes, warnings, ...coding };
  } finally {
    writer.discard();
  }
}
