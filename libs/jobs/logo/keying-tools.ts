import { Keyer, type Overlay } from '#picture';
import { ByteRun } from '#pipeline/join';
import { type VideoFrame, Workspace } from '#video';

/** The kernel memory that keying needs. */
export class KeyingTools {
  /** One for each overlay. */
  readonly keyers: Keyer[];
  /** A segment's output. */
  readonly bytes = new ByteRun();
  /** The source with the logo on it, where the logo is. */
  readonly keyed: VideoFrame;
  /** The address of each macroblock's `Status`, a second field's after the first's. */
  readonly statuses: number;

  constructor(
    readonly workspace: Workspace,
    overlays: readonly Overlay[],
  ) {
    const { kernel, exports, columns, rows } = workspace;
    exports.prepareRecoder();
    this.keyed = workspace.frame();
    this.statuses = kernel.allocate(columns * rows);
    this.keyers = overlays.map((overlay) => new Keyer(workspace, overlay));
  }
}
