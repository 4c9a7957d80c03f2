import { mkdir, open, readdir, readFile, rename, rm, statfs } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { errorCode, InputError } from '#support';

const LAYOUT_VERSION = 1;
const FOLDERS = ['assets', 'edls', 'reports', 'work'];

/** One attempt at a job. */
export interface JobRun {
  id: string;
  run: number;
}

async function syncFolder(path: string): Promise<void> {
  const folder = await open(path, 'r');
  await folder.sync().finally(() => folder.close());
}

/** The media folder, which the server and every worker share. Its names come from ids, never from a user's text. */
export class MediaStore {
  readonly root: string;
  /** Names the layout's version and the catalogue that the folder belongs to. */
  readonly markerPath: string;

  constructor(
    root: string,
    private readonly reserveBytes: number,
  ) {
    this.root = resolve(root);
    this.markerPath = join(this.root, 'store.json');
  }

  /** Checks that this is the catalogue's own folder, and makes it if `mayCreate`. */
  async open(catalogueId: string, mayCreate: boolean): Promise<void> {
    const marker = await this.marker();
    if (!marker && !mayCreate) {
      throw new InputError(`${this.root}: is not this catalogue's media folder; check MOLECAST_MEDIA`);
    }
    if (marker && marker.version !== LAYOUT_VERSION) {
      throw new InputError(`${this.root}: layout ${marker.version} needs a later molecast`);
    }
    if (marker && marker.catalogue !== catalogueId) {
      throw new InputError(`${this.root}: is the media folder of another database`);
    }
    for (const folder of FOLDERS) await mkdir(join(this.root, folder), { recursive: true });
    if (marker) return;
    await this.write(this.markerPath, [
      Buffer.from(JSON.stringify({ version: LAYOUT_VERSION, catalogue: catalogueId })),
    ]);
  }

  private async marker(): Promise<{ version: number; catalogue: string } | undefined> {
    try {
      return JSON.parse(await readFile(this.markerPath, 'utf8')) as { version: number; catalogue: string };
    } catch (error) {
      if (errorCode(error) === 'ENOENT') return undefined;
      throw error;
    }
  }

  async freeBytes(): Promise<number> {
    const { bavail, bsize } = await statfs(this.root);
    return bavail * bsize;
  }

  /** Some room is kept in reserve, as the embedded database shares the disk and stops if it fills. */
  async hasRoom(neededBytes = 0): Promise<boolean> {
    return (await this.freeBytes()) - neededBytes >= this.reserveBytes;
  }

  assetFolder(id: string): string {
    return join(this.root, 'assets', id);
  }

  /** It has no extension, so that what a file is taken for depends on its content alone. */
  original(id: string): string {
    return join(this.assetFolder(id), 'original');
  }

  /** Where an asset's tracks, proxy and indexes are. */
  derivedFolder(id: string): string {
    return join(this.assetFolder(id), 'derived');
  }

  edl(id: string): string {
    return join(this.root, 'edls', `${id}.edl`);
  }

  report({ id, run }: JobRun): string {
    return join(this.root, 'reports', `${id}.${run}.json`);
  }

  workFolder({ id, run }: JobRun): string {
    return join(this.root, 'work', `${id}.${run}`);
  }

  async workFolders(): Promise<JobRun[]> {
    const names = (await readdir(join(this.root, 'work'))).map((name) => /^([0-9a-f-]{36})\.(\d+)$/.exec(name));
    return names.flatMap((match) => (match ? [{ id: match[1], run: Number(match[2]) }] : []));
  }

  /** Writes a file that appears only when it is whole and on the disk, and gives its size. */
  async write(path: string, chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): Promise<number> {
    await mkdir(dirname(path), { recursive: true });
    const partial = `${path}.partial`;
    const file = await open(partial, 'w');
    try {
      let sizeBytes = 0;
      for await (const chunk of chunks) {
        await file.appendFile(chunk);
        sizeBytes += chunk.length;
      }
      await file.sync();
      await this.move(partial, path);
      return sizeBytes;
    } finally {
      await file.close();
      await rm(partial, { force: true });
    }
  }

  /** A rename that survives a power cut, into a folder that may be new. */
  async move(from: string, to: string): Promise<void> {
    await mkdir(dirname(to), { recursive: true });
    await rename(from, to);
    await Promise.all([syncFolder(dirname(to)), syncFolder(dirname(dirname(to)))]);
  }

  async remove(path: string): Promise<void> {
    // A task that has yet to notice its cancellation may add a file meanwhile.
    await rm(path, { recursive: true, force: true, maxRetries: 3 });
  }
}
