// A kernel's memory is never freed, and is slow to set up beside a segment's work. So a thread's segments share it.
import { type Raster, Workspace } from '#video';

const IDLE_MILLISECONDS = 3000;

let idle: { key: string; context: SegmentContext; timer: NodeJS.Timeout } | undefined;

/** What the segments of one job keep on a thread. Their bytes never depend on what it holds. */
export class SegmentContext {
  private readonly workspaces: Workspace[] = [];
  private readonly tools = new Map<string, unknown>();

  /** All its workspaces are in one kernel, so that a frame in one can guide a frame in another. */
  workspaceOf(raster: Raster): Workspace {
    const known = this.workspaces.find((workspace) => workspace.fits(raster));
    if (known) return known;
    const workspace = new Workspace(raster, this.workspaces[0]?.kernel);
    this.workspaces.push(workspace);
    return workspace;
  }

  /** Makes a tool for the first segment that asks for it by this name, and keeps it for the rest. */
  tool<Tool>(name: string, make: () => Tool): Tool {
    if (!this.tools.has(name)) this.tools.set(name, make());
    return this.tools.get(name) as Tool;
  }
}

/**
 * Lends `work` the context of the last segment with the same `settings`, which are JSON, or else a new one. A context
 * that `work` throws in is not used again, as frames may be left held in it.
 */
export async function withSegmentContext<Result>(
  settings: unknown,
  work: (context: SegmentContext) => Result | Promise<Result>,
): Promise<Result> {
  const key = JSON.stringify(settings);
  const context = idle?.key === key ? idle.context : new SegmentContext();
  forgetIdle();
  const result = await work(context);
  forgetIdle();
  idle = { key, context, timer: setTimeout(forgetIdle, IDLE_MILLISECONDS).unref() };
  return result;
}

function forgetIdle(): void {
  clearTimeout(idle?.timer);
  idle = undefined;
}
