import { Converter, Mixer, type MixKernel, newMixKernel } from '#picture';
import type { SegmentContext } from '#pipeline/segment';
import { readStill, type Still } from '#pipeline/source';
import type { FrameFormat } from '#support';
import type { Workspace } from '#video';
import type { Programme } from '../plan/model.js';

/** Converts and mixes pictures in a programme's format. */
export class ProgrammeTools {
  /** Of the programme's raster. */
  readonly workspace: Workspace;

  constructor(
    readonly programme: Programme,
    readonly context: SegmentContext,
  ) {
    this.workspace = context.workspaceOf(programme.sequence);
  }

  get mixer(): Mixer {
    return this.context.tool('mixer', () => new Mixer(this.mixKernel, this.programme.format));
  }

  /** A copy of some samples, in the programme's format. */
  converted(samples: Uint8Array, from: FrameFormat): Uint8Array {
    const to = this.programme.format;
    const sameFields = from.fieldOrder === to.fieldOrder || from.fieldOrder === 'progressive';
    const sameRaster = from.width === to.width && from.height === to.height && from.chroma === to.chroma;
    if (sameRaster && from.bitDepth === 8 && sameFields) return samples.slice();
    const converter = this.context.tool(JSON.stringify(from), () => new Converter(this.mixKernel, from, to));
    return converter.convert(samples).slice();
  }

  still(path: string, name: string): Promise<Still> {
    // A kernel of its own, as each still allocates.
    return readStill(path, name, this.programme.format, newMixKernel());
  }

  private get mixKernel(): MixKernel {
    return this.context.tool('mix kernel', newMixKernel);
  }
}
