// The kernels' memory is never freed, so a thread's segments of one programme share it.
import type { FrameFormat } from '#support';
import { type Raster, Workspace } from '#video';
import type { Keyer, Overlay } from '#picture';
import type { Programme } from '../plan/model.js';
import { Converter } from '#picture';
import { type MixKernel, newMixKernel } from '#picture';
import { Mixer } from '#picture';
import type { Still } from '#pipeline/source';

const IDLE_MILLISECONDS = 3000;

let idle: { studio: Studio; timer: NodeJS.Timeout } | undefined;

export class Studio {
  /** Of the programme's raster. */
  readonly workspace: Workspace;
  private readonly others: Workspace[] = [];
  private readonly converters = new Map<string, Converter>();
  private logo: { key: string; keyer: Keyer } | undefined;
  private ownMixKernel: MixKernel | undefined;
  private ownMixer: Mixer | undefined;

  private constructor(readonly programme: Programme) {
    this.workspace = new Workspace(programme.sequence);
  }

  /** For one segment at a time. After a failure, do not give it back. */
  static borrow(programme: Programme): Studio {
    const waiting = idle;
    clearTimeout(waiting?.timer);
    idle = undefined;
    return waiting && JSON.stringify(waiting.studio.programme) === JSON.stringify(programme)
      ? waiting.studio
      : new Studio(programme);
  }

  giveBack(): void {
    clearTimeout(idle?.timer);
    idle = { studio: this, timer: setTimeout(() => (idle = undefined), IDLE_MILLISECONDS).unref() };
  }

  get mixer(): Mixer {
    return (this.ownMixer ??= new Mixer(this.mixKernel, this.programme.format));
  }

  workspaceOf(raster: Raster): Workspace {
    const known = [this.workspace, ...this.others].find((workspace) => workspace.fits(raster));
    return known ?? this.others[this.others.push(new Workspace(raster, this.workspace.kernel)) - 1];
  }

  /** A copy of some samples, in the programme's format. */
  converted(samples: Uint8Array, from: FrameFormat): Uint8Array {
    const to = this.programme.format;
    const sameFields = from.fieldOrder === to.fieldOrder || from.fieldOrder === 'progressive';
    const sameRaster = from.width === to.width && from.height === to.height && from.chroma === to.chroma;
    if (sameRaster && from.bitDepth === 8 && sameFields) return samples.slice();
    const key = JSON.stringify(from);
    const converter = this.converters.get(key) ?? new Converter(this.mixKernel, from, to);
    this.converters.set(key, converter);
    return converter.convert(samples).slice();
  }

  async keyer(overlay: Overlay): Promise<Keyer> {
    const key = JSON.stringify(overlay);
    if (this.logo?.key !== key) {
      this.logo = { key, keyer: new (await import('#picture')).Keyer(this.workspace, overlay) };
    }
    return this.logo.keyer;
  }

  async still(path: string, name: string): Promise<Still> {
    // A kernel of its own, as each still allocates.
    return (await import('#pipeline/source')).readStill(path, name, this.programme.format, newMixKernel());
  }

  private get mixKernel(): MixKernel {
    return (this.ownMixKernel ??= newMixKernel());
  }
}
