// The kernel memory that keying needs. Setting it up is slow beside a segment's work, so a thread keeps the last one.
import { type Raster, type VideoFrame, Workspace } from '#video';
import { ByteRun } from './byte-run.js';
import { Keyer, type Overlay } from '#picture';

let spare: { signature: string; studio: Studio } | undefined;

export class Studio {
  readonly workspace: Workspace;
  /** One for each overlay. */
  readonly keyers: Keyer[];
  /** A segment's output. */
  readonly bytes = new ByteRun();
  /** The source with the logo on it, where the logo is. */
  readonly keyed: VideoFrame;
  /** The address of each macroblock's `Status`, a second field's after the first's. */
  readonly statuses: number;

  constructor(raster: Raster, overlays: readonly Overlay[]) {
    this.workspace = new Workspace(raster);
    const { kernel, exports, columns, rows } = this.workspace;
    exports.prepareRecoder();
    this.keyed = this.workspace.frame();
    this.statuses = kernel.allocate(columns * rows);
    this.keyers = overlays.map((overlay) => new Keyer(this.workspace, overlay));
  }
}

/** Lends a studio. One that `work` throws in is not used again, as frames may be left held in it. */
export function withStudio<Result>(
  raster: Raster,
  overlays: readonly Overlay[],
  work: (studio: Studio) => Result,
): Result {
  const signature = JSON.stringify([raster.width, raster.height, raster.chroma, raster.progressiveSequence, overlays]);
  const studio = spare?.signature === signature ? spare.studio : new Studio(raster, overlays);
  spare = undefined;
  const result = work(studio);
  spare = { signature, studio };
  return result;
}
