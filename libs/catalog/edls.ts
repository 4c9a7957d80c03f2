import { randomUUID } from 'node:crypto';
import { type DataSource, In } from 'typeorm';
import { ACTIVE, EdlRow, JobRow } from './entities.js';
import { ConflictError, NotFoundError } from './errors.js';
import type { MediaStore } from './media-store.js';
import { newestFirst, type Paging } from './paging.js';

/** EDLs are kept as the bytes that were sent, and parsed when they are used. */
export class Edls {
  constructor(
    private readonly database: DataSource,
    private readonly media: MediaStore,
  ) {}

  async create(name: string, rate: string, content: Uint8Array): Promise<EdlRow> {
    const id = randomUUID();
    await this.media.write(this.media.edl(id), [content]);
    try {
      await this.database.manager.insert(EdlRow, { id, name, rate });
    } catch (error) {
      await this.media.remove(this.media.edl(id));
      throw error;
    }
    return this.get(id);
  }

  async get(id: string): Promise<EdlRow> {
    const edl = await this.database.manager.findOneBy(EdlRow, { id });
    if (!edl) throw new NotFoundError(`no EDL has the id ${id}`);
    return edl;
  }

  list(paging: Paging): Promise<[EdlRow[], number]> {
    return this.database.manager.findAndCount(EdlRow, newestFirst(paging));
  }

  async remove(id: string): Promise<void> {
    await this.database.transaction(async (manager) => {
      if (!(await manager.delete(EdlRow, { id })).affected) throw new NotFoundError(`no EDL has the id ${id}`);
      const user = await manager.findOneBy(JobRow, { edlId: id, status: In(ACTIVE) });
      if (user) throw new ConflictError(`job ${user.id} needs this EDL; cancel it or let it finish`);
    });
    await this.media.remove(this.media.edl(id));
  }
}
