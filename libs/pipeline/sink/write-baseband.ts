import { BasebandWriter } from '#container';
import type { FrameSource, OutputOptions } from '#support';
import { pacedProgress } from '#pipeline/job';

/** Writes frames as they are to Y4M or v210, and gives how many there were. */
export async function writeBaseband(
  source: FrameSource,
  spec: OutputOptions & { output: string },
  progress: (share: number) => void,
): Promise<number> {
  const writer = new BasebandWriter(spec.output, source.format, spec);
  const report = pacedProgress(progress);
  try {
    for await (const frame of source.frames) {
      writer.write(frame);
      await report(writer.frameCount / (source.frameCount ?? Infinity));
    }
    writer.commit();
    return writer.frameCount;
  } finally {
    writer.discard();
  }
}
