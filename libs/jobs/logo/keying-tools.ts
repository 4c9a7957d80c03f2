import { Keyer, type Overlay } from '#picture';
import { ByteRun } from '#pipeline/join';
import { type VideoFrame, Workspace } from '#video';

/** Untouched pages cost nothing, so the output starts large enough for a segment of SD. */
const SEGMENT_BYTES = 8 * 2 ** 20;

/** The kernel memory that keying needs. */
export class KeyingTools {
  /** One for each overlay. */
  readonly keyers: Keyer[];
  /** A segment's output. */
  readonly bytes = new ByteRun(SEGMENT_BYTES);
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
