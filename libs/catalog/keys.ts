import { createHash, randomBytes } from 'node:crypto';
import type { DataSource, Repository } from 'typeorm';
import { errorCode } from '#support';
import { type Access, ApiKeyRow } from './entities.js';
import { ConflictError, NotFoundError } from './errors.js';

const UNIQUE_VIOLATION = '23505';

/** A key is 256 random bits, so a fast hash is as hard to reverse as a slow one. */
function hashOf(key: string): string {
  return createHash('sha256').update(key).digest('hex');
}

export class Keys {
  private readonly rows: Repository<ApiKeyRow>;

  constructor(database: DataSource) {
    this.rows = database.getRepository(ApiKeyRow);
  }

  /** Gives the key, which cannot be had again. */
  async create(name: string, access: Access): Promise<string> {
    const key = `mc_${randomBytes(32).toString('base64url')}`;
    await this.rows.insert({ name, access, hash: hashOf(key) }).catch((error: unknown) => {
      throw errorCode(error) === UNIQUE_VIOLATION ? new ConflictError(`a key is called "${name}" already`) : error;
    });
    return key;
  }

  async accessOf(key: string): Promise<Access | undefined> {
    return (await this.rows.findOneBy({ hash: hashOf(key) }))?.access;
  }

  list(): Promise<Omit<ApiKeyRow, 'hash'>[]> {
    return this.rows.find({ select: { name: true, access: true, createdAt: true }, order: { createdAt: 'ASC' } });
  }

  async revoke(name: string): Promise<void> {
    if (!(await this.rows.delete({ name })).affected) throw new NotFoundError(`no key is called "${name}"`);
  }
}
