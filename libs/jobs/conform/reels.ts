// Finds each event's source among the given files, and opens each file once.
import { readdirSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import { BLACK_REEL, type EdlEvent, type Notice, SourceFinder, sourceNames } from '#edl';
import { openReel, type Reel } from '#pipeline/edit';
import { describeError, errorCode, InputError, UsageError } from '#support';
import type { ConformOptions } from './options.js';

const MAX_MEDIA_FILES = 200_000;
const MAX_MEDIA_DEPTH = 8;
/** Files that lie beside media under the same name. */
const SIDECARS = /^\.(edl|otio|xml|json|txt|log|srt|idx|index|mcx|side|mole|md5|cube|cdl|ale|xmp)$/i;

function mediaFiles(folder: string, depth = 0, found: string[] = []): string[] {
  for (const entry of readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1))) {
    if (entry.name.startsWith('.') || SIDECARS.test(extname(entry.name))) continue;
    if (!entry.isDirectory()) found.push(join(folder, entry.name));
    else if (depth < MAX_MEDIA_DEPTH) mediaFiles(join(folder, entry.name), depth + 1, found);
    if (found.length > MAX_MEDIA_FILES) {
      throw new InputError(`${folder}: a media folder may hold ${MAX_MEDIA_FILES} files at most`);
    }
  }
  return found;
}

/** Binds events to reels. A source that is missing or unreadable is one fault, at the first event that needs it. */
export class ReelShelf {
  readonly faults: Notice[] = [];
  private readonly finders: SourceFinder<string>[];
  private readonly starts: SourceFinder<string>;
  private readonly opened = new Map<string, Reel | undefined>();
  private readonly byNames = new Map<string, Reel | undefined>();

  constructor(private readonly options: ConformOptions) {
    const files = options.media === undefined ? [] : mediaFiles(options.media);
    this.finders = [
      new SourceFinder(Object.entries(options.reels ?? {})),
      new SourceFinder(files.map((path) => [basename(path), path])),
    ];
    this.starts = new SourceFinder(Object.entries(options.starts ?? {}));
  }

  get reels(): Reel[] {
    return [...this.opened.values()].filter((reel) => reel !== undefined);
  }

  async open(event: EdlEvent): Promise<void> {
    const key = sourceNames(event).join('\n');
    if (event.reel !== BLACK_REEL && !this.byNames.has(key)) this.byNames.set(key, await this.bind(event));
  }

  /** Undefined for black, and for a source that is at fault. */
  reelOf(event: EdlEvent): Reel | undefined {
    return this.byNames.get(sourceNames(event).join('\n'));
  }

  /** The reel with pictures that the list calls by a name. */
  named(name: string): Reel {
    const found = [...this.byNames].find(
      ([names, reel]) => reel?.format && names.toLowerCase().split('\n').includes(name.toLowerCase()),
    );
    if (!found?.[1]) throw new UsageError(`--like ${name}: the list uses no reel of that name that has pictures`);
    return found[1];
  }

  private async bind(event: EdlEvent): Promise<Reel | undefined> {
    const [name] = sourceNames(event);
    const fault = (message: string): undefined =>
      void this.faults.push({ line: event.line, message: `event ${event.number} ${message}` });
    const found = this.finders[0].find(event) ?? this.finders[1].find(event);
    const key = found?.sources.join('\n') ?? `\n${name}`;
    if (this.opened.has(key)) return this.opened.get(key);
    this.opened.set(key, undefined);
    if (!found) {
      return fault(`needs reel ${name}, which is not given${this.options.media ? ` or in ${this.options.media}` : ''}`);
    }
    if (found.sources.length > 1) {
      return fault(`needs reel ${found.name}, which could be any of ${found.sources.join(', ')}`);
    }
    try {
      const { names, program } = this.options;
      const startTimecode = this.starts.find(event)?.sources[0];
      const reel = await openReel(key, { name: names?.[key] ?? key, program, startTimecode });
      this.opened.set(key, reel);
      return reel;
    } catch (error) {
      if (!(error instanceof InputError) && !errorCode(error)) throw error;
      return fault(`needs reel ${found.name}: ${describeError(error)}`);
    }
  }
}
