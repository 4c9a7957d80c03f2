import type { DataSource } from 'typeorm';
import { Assets } from './assets.js';
import { openDatabase } from './database.js';
import { Edls } from './edls.js';
import { Jobs } from './jobs.js';
import { Keys } from './keys.js';
import { LastingConnection } from './lasting-connection.js';
import { MediaStore } from './media-store.js';

export interface ChangeListener {
  changed(kind: 'job' | 'asset', id: string): void;
  /** Changes may have been missed. */
  interrupted(): void;
}

export interface CatalogOptions {
  databaseUrl: string;
  mediaFolder: string;
  onError(error: unknown): void;
}

/** The database and the media folder, as one. */
export class Catalog {
  readonly media: MediaStore;
  readonly assets: Assets;
  readonly jobs: Jobs;
  readonly edls: Edls;
  readonly keys: Keys;

  private constructor(
    private readonly database: DataSource,
    private readonly options: CatalogOptions,
  ) {
    this.media = new MediaStore(options.mediaFolder);
    this.assets = new Assets(database, this.media);
    this.jobs = new Jobs(database, this.media);
    this.edls = new Edls(database, this.media);
    this.keys = new Keys(database);
  }

  static async open(options: CatalogOptions): Promise<Catalog> {
    return new Catalog(await openDatabase(options.databaseUrl, options.onError), options);
  }

  /** The first server to start makes the media folder; everyone after it must be given that same folder. */
  async openMedia(isServer: boolean): Promise<void> {
    await this.database.transaction(async (manager) => {
      const [store] = await manager.query<{ id: string; claimed: boolean }[]>(
        'SELECT id, claimed FROM store FOR UPDATE',
      );
      await this.media.open(store.id, isServer && !store.claimed);
      await manager.query('UPDATE store SET claimed = true');
    });
  }

  /** Reports each change to a job or an asset, whichever process made it. */
  watch(listener: ChangeListener): Promise<{ close(): Promise<void> }> {
    return LastingConnection.open({
      url: () => this.options.databaseUrl,
      async prepare(client) {
        client.on('notification', ({ payload = '' }) =>
          listener.changed(...(payload.split(' ') as ['job' | 'asset', string])),
        );
        await client.query('LISTEN molecast_changes');
        listener.interrupted();
      },
      onError: this.options.onError,
    });
  }

  countByStatus(table: 'jobs' | 'assets'): Promise<{ status: string; count: number }[]> {
    return this.database.query(`SELECT status, count(*)::integer AS count FROM ${table} GROUP BY status`);
  }

  async ping(): Promise<void> {
    await this.database.query('SELECT 1');
  }

  close(): Promise<void> {
    return this.database.destroy();
  }
}
